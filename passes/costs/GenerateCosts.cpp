// Compiles every atomic operation for every machine and writes the instructions and their cost.
#include "passes/costs/Table.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/AsmParser/Parser.h"
#include "llvm/IR/LLVMContext.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Regex.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Target/TargetMachine.h"

#include <map>

using namespace llvm;
using namespace unfence;
using namespace unfence::costs;

namespace {

/// The first group of the pattern is the mnemonic to show.
struct InstructionClass {
  Regex Pattern;
  uint32_t Weight;
};

/// The first match counts. Weights rank classes against a plain access, which is 1. Instructions
/// that touch only registers or the stack are free, so register allocation cannot sway the search.
std::vector<InstructionClass> classesOf(Architecture Arch) {
  std::vector<InstructionClass> Classes;
  auto Add = [&](const char *Pattern, uint32_t Weight) {
    Classes.push_back({Regex((Twine("^") + Pattern).str()), Weight});
  };
  Add("(call|bl) __(atomic|sync)_", 60);
  switch (Arch) {
  case Architecture::X86:
    Add("(mfence)", 35);
    Add("(lock cmpxchg16b|lock [a-z]+)[bwlq ]", 20);
    Add("(xchg)[bwlq] .*\\(", 20);
    Add("(mov)[a-z]* .*\\(%rdi\\)", 1);
    break;
  case Architecture::AArch64:
    Add("(dmb ishld)", 12);
    Add("(dmb ish)", 30);
    Add("((casp?|swp|ldadd|ldclr|ldset|ldeor|ld[su]m[ai][xn])al[bh]?) ", 20);
    Add("((casp?|swp|ldadd|ldclr|ldset|ldeor|ld[su]m[ai][xn])[al][bh]?) ", 15);
    Add("((casp?|swp|ldadd|ldclr|ldset|ldeor|ld[su]m[ai][xn])[bh]?) ", 10);
    Add("((ldax|stlx)[rp][bh]?) ", 10);
    Add("((ldx|stx)[rp][bh]?) ", 5);
    Add("((ldar|stlr)[bh]?) ", 6);
    Add("(ldapr[bh]?) ", 3);
    Add("((ld|st)[rp][bh]?) .*\\[x", 1);
    break;
  case Architecture::Arm:
    Add("(dmb ish)", 30);
    Add("((ld|st)rex[bhd]?) ", 5);
    Add("(v?(ld|st)r[bhd]?) .*\\[r0\\]", 1);
    break;
  case Architecture::RiscV:
    Add("(fence rw,rw)", 30);
    Add("(fence\\.tso)", 20);
    Add("(fence rw,w)", 15);
    Add("(fence r,rw)", 12);
    Add("(amo[a-z]+\\.[wd]\\.aqrl) ", 20);
    Add("(amo[a-z]+\\.[wd]\\.(aq|rl)) ", 15);
    Add("(amo[a-z]+\\.[wd]) ", 10);
    Add("((lr|sc)\\.[wd]\\.aqrl) ", 15);
    Add("((lr|sc)\\.[wd]\\.(aq|rl)) ", 10);
    Add("((lr|sc)\\.[wd]) ", 5);
    Add("(f?[ls][bhwd]u?) .*\\(a0\\)", 1);
    break;
  case Architecture::Power:
    Add("(sync|hwsync)$", 60);
    Add("(lwsync)", 20);
    Add("(isync)", 10);
    Add("(l[bhwdq]arx|st[bhwdq]cx\\.) ", 5);
    Add("(l[bhw]z|l[dq]|lf[sd]|st[bhwdq]) .*\\(3\\)", 1);
    break;
  }
  return Classes;
}

/// In the order of `RmwOp`.
constexpr std::array RmwNames = {"xchg", "add",  "sub",  "and",  "nand", "or",   "xor", "max",
                                 "min",  "umax", "umin", "fadd", "fsub", "fmax", "fmin"};
static_assert(RmwNames.size() == static_cast<size_t>(RmwOp::FMin) + 1);

std::vector<Probe> allProbes() {
  std::vector<Probe> Probes;
  for (MemoryOrder Order : AllOrders) {
    Probes.push_back({Form::Fence, 1, Order});
    for (unsigned Size : {1, 2, 4, 8, 16}) {
      if (permits(Operation::Load, Order)) Probes.push_back({Form::Load, Size, Order});
      if (permits(Operation::Store, Order)) Probes.push_back({Form::Store, Size, Order});
      for (size_t Index = 0; Index < RmwNames.size(); ++Index)
        if (const auto Op = static_cast<RmwOp>(Index);
            !isFloatingPoint(Op) || Size == 4 || Size == 8)
          Probes.push_back({Form::Rmw, Size, Order, MemoryOrder::Relaxed, Op});
      for (MemoryOrder Failure : AllOrders)
        if (permits(Operation::CasFailure, Failure))
          Probes.push_back({Form::Cas, Size, Order, Failure});
    }
  }
  return Probes;
}

/// A function that performs the operation and returns what it read.
std::string functionFor(uint32_t Key, const Probe &P) {
  auto Keyword = [](MemoryOrder Order) {
    return Order == MemoryOrder::Relaxed ? StringRef("monotonic") : StringRef(nameOf(Order));
  };
  std::string Body;
  switch (P.What) {
  case Form::Load:
    Body = "%r = load atomic {0}, ptr %p {1}, align {3}\nret {0} %r";
    break;
  case Form::Store:
    Body = "store atomic {0} %a, ptr %p {1}, align {3}\nret {0} poison";
    break;
  case Form::Cas:
    Body = "%c = cmpxchg weak ptr %p, {0} %a, {0} %b {1} {2}\n"
           "%r = extractvalue {{{0}, i1} %c, 0\nret {0} %r";
    break;
  case Form::Fence:
    Body = P.Order == MemoryOrder::Relaxed ? "ret {0} poison" : "fence {1}\nret {0} poison";
    break;
  case Form::Rmw:
    Body = std::string("%r = atomicrmw ") + RmwNames[static_cast<unsigned>(P.Computes)] +
           " ptr %p, {0} %a {1}\nret {0} %r";
    break;
  }
  std::string Type = "i" + std::to_string(P.Size * 8);
  if (isFloatingPoint(P.Computes)) Type = P.Size == 4 ? "float" : "double";
  const std::string Text =
      "define {0} @probe{4}(ptr %p, {0} %a, {0} %b) nounwind {{\n" + Body + "\n}\n";
  return formatv(Text.c_str(), Type, Keyword(P.Order), Keyword(P.Failure), P.Size, Key);
}

std::string assemble(const Machine &M, const std::string &Source) {
  std::string Error;
  const Target *Backend = TargetRegistry::lookupTarget(M.Triple, Error);
  if (!Backend) report_fatal_error(Twine(M.Triple) + ": " + Error, false);
  TargetOptions Options;
  Options.FloatABIType = FloatABI::Hard;
  std::unique_ptr<TargetMachine> Compiler(
      Backend->createTargetMachine(M.Triple, M.Cpu, M.Features, Options, Reloc::Static));

  LLVMContext Context;
  SMDiagnostic Diagnostic;
  std::unique_ptr<Module> Probes = parseAssemblyString(Source, Diagnostic, Context);
  if (!Probes) report_fatal_error(Diagnostic.getMessage() + ": " + Diagnostic.getLineContents());
  Probes->setTargetTriple(M.Triple);
  Probes->setDataLayout(Compiler->createDataLayout());

  SmallString<0> Assembly;
  raw_svector_ostream Stream(Assembly);
  legacy::PassManager Passes;
  if (Compiler->addPassesToEmitFile(Passes, Stream, nullptr, CodeGenFileType::AssemblyFile))
    report_fatal_error(Twine(M.Triple) + " cannot emit assembly", false);
  Passes.run(*Probes);
  return std::string(Assembly);
}

struct Measured {
  uint32_t Cost = 0;
  std::string Instructions;
};

void measure(const Machine &M, StringRef Assembly, std::map<uint32_t, Measured> &Table) {
  const std::vector<InstructionClass> Classes = classesOf(M.Arch);
  Measured *Current = nullptr;
  for (StringRef Line : split(Assembly, '\n')) {
    if (uint32_t Key = 0; Line.consume_front("probe") && !Line.consumeInteger(10, Key)) {
      Current = &Table[Key];
      continue;
    }
    SmallVector<StringRef> Words, Groups;
    SplitString(Line, Words);
    if (!Current || Words.empty()) continue;
    if (Words[0] == "callq") Words[0] = "call";
    std::string Instruction = join(Words, " ");
    if (Words[0] == "fence") Instruction = "fence " + join(drop_begin(Words), "");
    for (const InstructionClass &Class : Classes) {
      if (!Class.Pattern.match(Instruction, &Groups)) continue;
      StringRef Mnemonic = Groups[1];
      // AT&T syntax appends the operand size.
      if (Mnemonic.starts_with("lock ") && !Mnemonic.ends_with("16b"))
        Mnemonic = Mnemonic.drop_back();
      Current->Cost += Class.Weight;
      Current->Instructions += Mnemonic.str() + ";";
      break;
    }
  }
}

/// The search needs a stronger order never to cost less, whatever a back end's quirks.
void makeMonotone(unsigned Index, ArrayRef<Probe> Probes, std::map<uint32_t, Measured> &Table) {
  for (const Probe &Strong : Probes)
    for (const Probe &Weak : Probes)
      if (Strong.What == Weak.What && Strong.Computes == Weak.Computes &&
          Strong.Size == Weak.Size && isAtLeast(Strong.Order, Weak.Order) &&
          isAtLeast(Strong.Failure, Weak.Failure)) {
        uint32_t &Cost = Table.at(keyOf(Index, Strong)).Cost;
        Cost = std::max(Cost, Table.at(keyOf(Index, Weak)).Cost);
      }
}

} // namespace

int main(int Count, char **Arguments) {
  if (Count != 2) {
    errs() << "usage: unfence-cost-tablegen OUTPUT\n";
    return 2;
  }
  InitializeAllTargetInfos();
  InitializeAllTargets();
  InitializeAllTargetMCs();
  InitializeAllAsmPrinters();

  const std::vector<Probe> Probes = allProbes();
  std::map<uint32_t, Measured> Table;
  for (auto [Index, M] : enumerate(Machines)) {
    std::string Source;
    for (const Probe &P : Probes) Source += functionFor(keyOf(Index, P), P);
    measure(M, assemble(M, Source), Table);
    for (const Probe &P : Probes)
      if (P.What != Form::Fence && Table.at(keyOf(Index, P)).Instructions.empty())
        report_fatal_error("no known " + Twine(M.Name) + " instruction for\n" + functionFor(0, P));
    makeMonotone(Index, Probes, Table);
  }

  ExitOnError("unfence-cost-tablegen: ")(writeToOutput(Arguments[1], [&](raw_ostream &Out) {
    for (const auto &[Key, Entry] : Table)
      Out << formatv("{{{0:x8}, {1}, \"{2}\"},\n", Key, Entry.Cost, Entry.Instructions);
    return Error::success();
  }));
  return 0;
}
