// Matches ops and options by name, and words the mismatches.
#include "checker/refinement/SpecBinder.h"

#include <algorithm>

namespace unfence {

static std::string list(const std::vector<std::string> &Items, const std::string &Quote,
                        const std::string &Last) {
  std::string Text;
  for (size_t I = 0; I < Items.size(); ++I) {
    if (I != 0) Text += I + 1 == Items.size() ? Last : ", ";
    Text.append(Quote).append(Items[I]).append(Quote);
  }
  return Text;
}

std::string describe(const Signature &Shape) {
  constexpr std::array Names = {"void", "bool", "std::optional<int>", "int"};
  std::vector<std::string> Types;
  Types.reserve(Shape.Returns.size());
  for (const ResultType Type : Shape.Returns) Types.emplace_back(Names[unsigned(Type)]);
  return std::string(Shape.TakesValue ? "take the object and an int" : "take only the object") +
         ", and return " + list(Types, "", " or ");
}

unsigned SpecBinder::optionalOp(const std::string &Name, const Signature &Shape) {
  KnownOps.push_back(Name);
  const auto Op = std::ranges::find(Library.Ops, Name, &OpInfo::Name);
  if (Op == Library.Ops.end()) return NoOp;
  if (Op->TakesValue != Shape.TakesValue || std::ranges::count(Shape.Returns, Op->Returns) == 0)
    reject("op '" + Name + "' must " + describe(Shape));
  return Op - Library.Ops.begin();
}

unsigned SpecBinder::op(const std::string &Name, const Signature &Shape) {
  const unsigned Op = optionalOp(Name, Shape);
  if (Op == NoOp) reject(Library.Spec + "() needs an op named '" + Name + "'");
  return Op;
}

void SpecBinder::acceptAllOps() {
  for (const OpInfo &Op : Library.Ops) KnownOps.push_back(Op.Name);
}

bool SpecBinder::flag(const std::string &Name) {
  KnownOptions.push_back(Name);
  if (!Library.SpecOptions.contains(Name)) return false;
  Description += "." + Name + "()";
  return true;
}

std::optional<int64_t> SpecBinder::number(const std::string &Name) {
  if (!flag(Name)) return std::nullopt;
  const int64_t Number = Library.SpecOptions.at(Name);
  Description.insert(Description.size() - 1, std::to_string(Number));
  return Number;
}

void SpecBinder::reject(const std::string &Why) {
  if (!Rejected) Rejected = Why;
}

std::optional<std::string> SpecBinder::problem() const {
  // A misspelt op is also a missing one, and this message says more.
  for (const OpInfo &Op : Library.Ops)
    if (std::ranges::count(KnownOps, Op.Name) == 0)
      return Description + " has no op '" + Op.Name + "'" +
             (KnownOps.empty() ? "" : "; its ops are " + list(KnownOps, "'", " and "));
  for (const auto &Option : Library.SpecOptions)
    if (std::ranges::count(KnownOptions, Option.first) == 0)
      return Description + " cannot be combined with ." + Option.first + "()";
  return Rejected;
}

Returned SpecBinder::probe(unsigned Op, int Argument) const {
  if (problem()) return {};
  const std::vector<Returned> Results = Run({{Op, Argument, ThreadId(1)}});
  return Results.empty() ? Returned() : Results.front();
}

} // namespace unfence
