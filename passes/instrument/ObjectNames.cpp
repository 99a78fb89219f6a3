// Names what an address points to, from debug information.
#include "passes/instrument/ObjectNames.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DebugProgramInstruction.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace unfence {
namespace {

/// How many pointers are followed back from an access.
constexpr unsigned MaxDepth = 4;

StringRef withoutArguments(StringRef Name) {
  return Name.starts_with("operator") ? Name : Name.split('<').first;
}

bool isPointer(const DIType *Type) {
  return Type && is_contained({dwarf::DW_TAG_pointer_type, dwarf::DW_TAG_reference_type,
                               dwarf::DW_TAG_rvalue_reference_type},
                              Type->getTag());
}

/// Looks through typedefs and qualifiers. `Name` receives the last name on the way.
const DIType *stripped(const DIType *Type, StringRef *Name = nullptr) {
  for (; Type; Type = cast<DIDerivedType>(Type)->getBaseType()) {
    if (Name && !Type->getName().empty()) *Name = withoutArguments(Type->getName());
    if (!isa<DIDerivedType>(Type) || isPointer(Type)) break;
  }
  return Type;
}

uint64_t sizeOf(const DIType *Type) {
  Type = stripped(Type);
  return Type ? Type->getSizeInBits() / 8 : 0;
}

const DIType *pointeeOf(const DIType *Type) {
  Type = stripped(Type);
  return isPointer(Type) ? cast<DIDerivedType>(Type)->getBaseType() : nullptr;
}

bool isPlainField(const DIDerivedType *Field) {
  return Field && !Field->isStaticMember() && !Field->isBitField() && !Field->isVirtual() &&
         is_contained({dwarf::DW_TAG_member, dwarf::DW_TAG_inheritance}, Field->getTag());
}

/// The size of an element in each of an array's dimensions, from the outermost.
SmallVector<uint64_t, 2> stridesOf(const DICompositeType &Array) {
  SmallVector<uint64_t, 2> Strides{sizeOf(Array.getBaseType())};
  for (unsigned Index = Array.getElements().size(); Index-- > 1;) {
    const auto *Range = dyn_cast<DISubrange>(Array.getElements()[Index]);
    const auto *Count = Range ? dyn_cast_if_present<ConstantInt *>(Range->getCount()) : nullptr;
    Strides.insert(Strides.begin(), Count ? Strides.front() * Count->getZExtValue() : 0);
  }
  return Strides;
}

class LayoutBuilder {
public:
  explicit LayoutBuilder(DebugFiles &Files) : Files(Files) {}

  std::shared_ptr<const TypeLayout> layoutOf(const DIType *Type) {
    Type = stripped(Type);
    if (auto It = Known.find(Type); It != Known.end()) return It->second;
    auto Layout = std::make_shared<TypeLayout>();
    Known.emplace(Type, Layout);
    Layout->Size = sizeOf(Type);
    const auto *Composite = dyn_cast_or_null<DICompositeType>(Type);
    if (!Composite) return Layout;
    if (Composite->getTag() == dwarf::DW_TAG_array_type) {
      SmallVector<uint64_t, 2> Strides = stridesOf(*Composite);
      if (is_contained(Strides, 0)) return Layout;
      Layout->Element = layoutOf(Composite->getBaseType());
      for (uint64_t Stride : drop_begin(reverse(Strides)))
        Layout->Element = std::make_shared<TypeLayout>(TypeLayout{Stride, Layout->Element, {}});
      return Layout;
    }
    for (const DINode *Element : Composite->getElements())
      if (const auto *Field = dyn_cast<DIDerivedType>(Element); isPlainField(Field))
        Layout->Fields.push_back({Files.isUsers(Field->getFile()) ? Field->getName().str() : "",
                                  Field->getOffsetInBits() / 8, layoutOf(Field->getBaseType())});
    return Layout;
  }

private:
  DebugFiles &Files;
  std::map<const DIType *, std::shared_ptr<const TypeLayout>> Known;
};

/// A position inside an object of a known type.
struct Place {
  ObjectName Name;
  const DIType *Type = nullptr;
  /// What to call it if no field does better: `*next`.
  std::string Fallback;
  bool IsThis = false;
};

class Namer {
public:
  Namer(const DataLayout &Layout, DebugFiles &Files) : Layout(Layout), Files(Files) {}

  Place locate(const Value *Address, uint64_t Size, unsigned Depth) {
    // Of the variables that hold a step on the way, the outermost says most.
    Place Best;
    APInt Offset(64, 0), BestOffset(64, 0);
    MapVector<Value *, APInt> Indices, BestIndices;
    for (;;) {
      const auto *Step = dyn_cast<GEPOperator>(Address);
      if (Place Here = startOf(Address, Depth); Here.Type || !Here.Name.Text.empty()) {
        Best = std::move(Here);
        BestOffset = Offset;
        BestIndices = Indices;
        if (!Indices.empty()) IndexIsKnown = false;
      }
      if (const auto *Call = dyn_cast<IntrinsicInst>(Address);
          Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address) {
        Address = Call->getArgOperand(0);
        continue;
      }
      if (!Step || !Step->collectOffset(Layout, 64, Indices, Offset)) break;
      Address = Step->getPointerOperand();
      // Negative offsets and byte arithmetic leave the type behind.
      if (Offset.isNegative() || (!Indices.empty() && Indices.back().second.isOne() && Size > 1))
        break;
    }
    if (uint64_t Whole = sizeOf(Best.Type)) {
      // A pointer that is indexed names an array.
      bool IsIndexed = BestOffset.uge(Whole) || any_of(BestIndices, [&](const auto &Index) {
                         return Index.second.urem(Whole) == 0;
                       });
      if (IsIndexed && Best.Name.Text.empty() && StringRef(Best.Fallback).starts_with("*") &&
          !Best.IsThis)
        Best.Name.Text = Best.Fallback.substr(1) + "[" +
                         (IndexIsKnown ? std::to_string(BestOffset.getZExtValue() / Whole) : "") +
                         "]";
      descend(Best, BestOffset.urem(Whole), Size);
    }
    if (Best.Name.Text.empty()) Best.Name.Text = Best.Fallback;
    return Best;
  }

private:
  static Place variable(const DIVariable &Variable) {
    std::string Name = Variable.getName().str();
    return {{Name, {Name}, false}, Variable.getType(), "", false};
  }

  Place startOf(const Value *Address, unsigned Depth) {
    if (const auto *Global = dyn_cast<GlobalVariable>(Address)) {
      SmallVector<DIGlobalVariableExpression *, 1> Variables;
      Global->getDebugInfo(Variables);
      if (!Variables.empty()) return variable(*Variables[0]->getVariable());
      if (Global->hasPrivateLinkage()) return {};
      return {{Global->getName().str(), {Global->getName().str()}, false}, nullptr, "", false};
    }
    if (isa<Constant>(Address)) return {};

    Place Best;
    auto Consider = [&](const auto *Use) {
      const DILocalVariable &Variable = *Use->getVariable();
      if (Use->getExpression()->getNumElements() || !Files.isUsers(Variable.getScope()->getFile()))
        return;
      Place Here = variable(Variable);
      if (!Use->isAddressOfVariable()) {
        Here.Type = pointeeOf(Variable.getType());
        Here.IsThis = Variable.isObjectPointer();
        Here.Fallback =
            Here.Type && stripped(Variable.getType())->getTag() == dwarf::DW_TAG_pointer_type
                ? "*" + Here.Name.Text
                : Here.Name.Text;
        Here.Name.Text.clear();
      }
      if (sizeOf(Here.Type) > sizeOf(Best.Type)) Best = std::move(Here);
    };
    SmallVector<DbgVariableIntrinsic *, 4> Intrinsics;
    SmallVector<DbgVariableRecord *, 4> Records;
    findDbgUsers(Intrinsics, const_cast<Value *>(Address), &Records);
    for (const auto *Use : Intrinsics) Consider(Use);
    for (const auto *Use : Records) Consider(Use);

    if (const auto *Load = dyn_cast<LoadInst>(Address); Load && !Best.Type && Depth < MaxDepth) {
      Place Holder = Namer(Layout, Files)
                         .locate(Load->getPointerOperand(), Layout.getPointerSize(), Depth + 1);
      Best.Type = pointeeOf(Holder.Type);
      if (Best.Type && !Holder.Name.Text.empty()) Best.Fallback = "*" + Holder.Name.Text;
    }
    return Best;
  }

  static const DIDerivedType *fieldAt(const DICompositeType &Type, uint64_t Offset, uint64_t Size) {
    for (const DINode *Element : Type.getElements()) {
      const auto *Field = dyn_cast<DIDerivedType>(Element);
      if (!isPlainField(Field)) continue;
      uint64_t Begin = Field->getOffsetInBits() / 8;
      if (Begin <= Offset && Offset + Size <= Begin + sizeOf(Field->getBaseType())) return Field;
    }
    return nullptr;
  }

  void descend(Place &At, uint64_t Offset, uint64_t Size) {
    std::string &Text = At.Name.Text;
    for (;;) {
      StringRef TypeName;
      const auto *Type = dyn_cast_or_null<DICompositeType>(stripped(At.Type, &TypeName));
      if (!Type) break;
      if (Type->getTag() == dwarf::DW_TAG_array_type) {
        uint64_t Stride = sizeOf(Type->getBaseType());
        if (Stride < Size || !Stride) break;
        for (uint64_t Step : stridesOf(*Type)) {
          if (!Text.empty())
            Text += "[" + (IndexIsKnown && Step ? std::to_string(Offset / Step) : "") + "]";
          if (Step) Offset %= Step;
        }
        At.Type = Type->getBaseType();
        continue;
      }
      const DIDerivedType *Field = fieldAt(*Type, Offset, Size);
      if (!Field) break;
      Offset -= Field->getOffsetInBits() / 8;
      At.Type = Field->getBaseType();
      // The fields of library types mean nothing to the user.
      if (Field->getName().empty() || !Files.isUsers(Field->getFile())) continue;
      std::string Name = Field->getName().str();
      std::string Qualified = TypeName.empty() ? Name : TypeName.str() + "::" + Name;
      At.Name.Parts.insert(At.Name.Parts.end(), {Name, Qualified});
      if (Text.empty())
        Text = At.IsThis ? Name : Qualified;
      else
        Text += "." + Name;
    }
    At.Name.IsPointer = isPointer(stripped(At.Type));
  }

  const DataLayout &Layout;
  DebugFiles &Files;
  bool IndexIsKnown = true;
};

} // namespace

ObjectName nameObject(const Value *Address, uint64_t Size, const DataLayout &Layout,
                      DebugFiles &Files) {
  return Namer(Layout, Files).locate(Address, Size, 0).Name;
}

std::map<std::string, std::shared_ptr<const TypeLayout>> layoutsOfGlobals(const Module &M,
                                                                          DebugFiles &Files) {
  LayoutBuilder Builder(Files);
  std::map<std::string, std::shared_ptr<const TypeLayout>> Layouts;
  for (const GlobalVariable &Global : M.globals()) {
    SmallVector<DIGlobalVariableExpression *, 1> Variables;
    Global.getDebugInfo(Variables);
    if (Variables.empty() || Variables[0]->getVariable()->getName().empty()) continue;
    const DIGlobalVariable &Variable = *Variables[0]->getVariable();
    std::shared_ptr<const TypeLayout> Layout = Builder.layoutOf(Variable.getType());
    auto &Known = Layouts.emplace(Variable.getName(), Layout).first->second;
    if (Known != Layout) Known = nullptr;
  }
  std::erase_if(Layouts, [](const auto &Entry) { return !Entry.second; });
  return Layouts;
}

std::string shortNameOf(const DISubprogram &Function) {
  StringRef Name = withoutArguments(Function.getName());
  const auto *Class = dyn_cast_or_null<DICompositeType>(Function.getScope());
  if (!Class) return Name.str();
  if (Class->getName().empty()) return Name.starts_with("operator()") ? "lambda" : Name.str();
  return (withoutArguments(Class->getName()) + "::" + Name).str();
}

} // namespace unfence
