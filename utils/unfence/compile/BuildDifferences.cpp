// Compares compilations of one file, and looks for code that asks for its compiler or target.
#include "utils/unfence/compile/BuildDifferences.h"

#include "passes/records/CompilerFlags.h"
#include "passes/records/SourceFiles.h"
#include "passes/records/SourceRecord.h"
#include "utils/unfence/compile/BuildCompiler.h"
#include "utils/unfence/findings/Sources.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/InstrTypes.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace unfence {
namespace {

/// What GCC and Clang answer differently.
constexpr const char *CompilerMacros =
    "__clang|__llvm|__GNUC_MINOR|__GNUC__ *[<>=!*]|__GNUC_PREREQ|__has_(builtin|feature|extension)";

std::vector<SourceRecord> recordsOf(const Module &M) {
  std::string Assembly = M.getModuleInlineAsm();
  return takeRecords(Assembly).value_or(std::vector<SourceRecord>());
}

/// Finds a directive of the project's that names a macro which starts as the pattern does. Returns
/// "FILE:LINE tests MACRO".
std::optional<std::string> findTestOf(const std::string &Macros, const Module &M) {
  const Regex Directive("^[ \t]*#[ \t]*(if|elif|define)");
  const Regex Macro("[^A-Za-z0-9_]((" + Macros + ")[A-Za-z0-9_]*)");
  for (const SourceRecord &Record : recordsOf(M))
    for (const std::string &File : make_first_range(Record.FileHashes)) {
      if (!isProjectFile(realPathOf("", File))) continue;
      const std::string Text = readFile(File).value_or("");
      unsigned Number = 0;
      bool Continues = false;
      for (const StringRef Line : split(Text, '\n')) {
        ++Number;
        if (!Continues && !Directive.match(Line)) continue;
        Continues = Line.rtrim().ends_with('\\');
        const std::string Code = " " + Line.split("//").first.str();
        if (SmallVector<StringRef> Groups; Macro.match(Code, &Groups))
          return tidyPath(File) + ":" + std::to_string(Number) + " tests " + Groups[1].str();
      }
    }
  return std::nullopt;
}

std::string architectureMacros(const Triple &Target) {
  if (Target.isX86()) return Target.isArch64Bit() ? "__x86_64|__amd64|__SSE" : "__i[3-6]86";
  if (Target.isAArch64()) return "__aarch64|__arm64|__ARM_";
  if (Target.isARM() || Target.isThumb()) return "__arm__|__thumb|__ARM_";
  if (Target.isPPC()) return "__powerpc|__ppc|__PPC|_ARCH_P";
  const StringRef Family = Triple::getArchTypePrefix(Target.getArch());
  return "__" + Regex::escape(Family.empty() ? Target.getArchName() : Family);
}

/// A pattern for the starts of the macros that differ between the two.
std::string differingMacros(const Triple &Host, const Triple &Target) {
  std::vector<std::string> Macros;
  if (Host.getArch() != Target.getArch())
    Macros = {architectureMacros(Host), architectureMacros(Target), "__GCC_HAVE_SYNC_"};
  if (Host.isArch64Bit() != Target.isArch64Bit() || Target.isX32() || Target.isOSWindows())
    Macros.emplace_back("_?_LP64|__ILP32|__SIZEOF_|__WORDSIZE|U?INTPTR_MAX|SIZE_MAX|U?LONG_MAX");
  if (Host.isLittleEndian() != Target.isLittleEndian())
    Macros.emplace_back("_*BYTE_ORDER|__(BIG|LITTLE)_ENDIAN");
  if (Host.getOS() != Target.getOS())
    Macros.emplace_back("__linux|__unix|_WIN(32|64)|__MINGW|__APPLE|__[A-Za-z]*BSD|__EMSCRIPTEN");
  if (Target.isAndroid()) Macros.emplace_back("__ANDROID|__BIONIC|__GLIBC");
  return join(Macros, "|");
}

/// A pattern for what tells a build with this flag from a check, which has -O1 and no sanitizer.
std::string macrosOf(StringRef Flag) {
  if (Flag.starts_with("-fsanitize")) return "__SANITIZE_|[a-z_]+_sanitizer";
  if (Flag == "-O0") return "__OPTIMIZE__|__NO_INLINE__";
  return Flag == "-Ofast" ? "__FAST_MATH__|__FINITE_MATH_ONLY__" : "__OPTIMIZE_SIZE__";
}

std::vector<std::string> onlyIn(const Configuration &Way, const Configuration &Other) {
  const std::vector<GivenFlag> Others = readFlags(Other.BuildFlags);
  std::vector<std::string> Only;
  for (const GivenFlag &Flag : readFlags(Way.BuildFlags))
    if (none_of(Others, [&](const GivenFlag &Same) { return Same.Words == Flag.Words; }))
      Only.push_back(join(Flag.Words, " "));
  return Only;
}

} // namespace

Expected<std::vector<std::string>> assumptionsAboutBuild(const Module &M,
                                                         const Configuration &Way) {
  std::vector<std::string> Clauses;
  if (Way.BuiltBy == "gcc")
    if (const auto Test = findTestOf(CompilerMacros, M))
      Clauses.push_back("GCC, which the build uses, compiles the same code as Clang, although " +
                        StringRef(*Test).rtrim("<>=!* 0123456789").str());
  if (Way.BuiltBy == "clang")
    if (const auto Test = findTestOf("__clang_(major|minor|version)", M))
      Clauses.push_back("the build's Clang compiles the same code as Clang " +
                        std::to_string(LLVM_VERSION_MAJOR) + ", although " + *Test);
  if (any_of(Way.BuildFlags, [](StringRef Flag) { return Flag.contains("_FORTIFY_SOURCE"); }))
    if (const auto Test = findTestOf("_FORTIFY_SOURCE *[<>=!)]|_FORTIFY_SOURCE$", M))
      Clauses.push_back("the code means the same with the build's _FORTIFY_SOURCE, although " +
                        StringRef(*Test).rtrim("<>=!) 0123456789").str());
  for (const std::string &Flag : Way.BuiltWith)
    if (const auto Test = findTestOf(macrosOf(Flag), M))
      Clauses.push_back("the code means the same with the build's " + Flag + ", although " + *Test);
  if (Way.BuiltFor.empty()) return Clauses;

  const Triple Host(sys::getProcessTriple()), Target(Triple::normalize(Way.BuiltFor));
  const bool WantsHost = any_of(readFlags(Way.GivenFlags), [](const GivenFlag &Flag) {
    return Flag.is("--target=") && isHostTarget(Flag.Value);
  });
  if (const auto Test = WantsHost ? std::nullopt : findTestOf(differingMacros(Host, Target), M))
    return createStringError(
        "the build is for " + Way.BuiltFor + " and " + *Test + ", but checks run on " + Host.str() +
        "; to check this machine's code instead, add '-- --target=" + Host.str() + "'");
  Clauses.push_back("the code means the same on " + Way.BuiltFor + ", which the build is for, as " +
                    "with the macros, sizes and headers of " + Host.str());
  return Clauses;
}

std::string meaningOf(Module &M) {
  std::string Text;
  raw_string_ostream Out(Text);
  // An operation that is never compiled can still keep an order from being weakened.
  for (const SourceRecord &Record : recordsOf(M))
    for (const OperationRecord &Written : Record.Operations)
      Out << Written.Key << ' ' << nameOf(Written.Info.Rules.Written) << '\n';

  // What is left out says how the code is linked and tuned.
  StripDebugInfo(M);
  M.setModuleInlineAsm("");
  while (!M.named_metadata_empty()) M.eraseNamedMetadata(&*M.named_metadata_begin());
  for (GlobalValue &Global : M.global_values()) {
    Global.setVisibility(GlobalValue::DefaultVisibility);
    Global.setDSOLocal(Global.hasLocalLinkage());
  }
  for (Function &F : M) {
    F.setAttributes({});
    for (Instruction &I : instructions(F)) {
      I.dropUnknownNonDebugMetadata();
      if (auto *Call = dyn_cast<CallBase>(&I)) Call->setAttributes({});
    }
  }
  M.setModuleIdentifier("");
  M.setTargetTriple("");
  M.print(Out, nullptr);
  return Text;
}

std::string describeDifference(const Configuration &First, const Configuration &Second) {
  std::vector<std::string> Parts;
  for (const auto &Only : {onlyIn(First, Second), onlyIn(Second, First)})
    if (!Only.empty())
      Parts.push_back((Parts.empty() ? "only one has '" : "only the other '") + join(Only, " ") +
                      "'");
  return Parts.empty() ? "their flags are in another order" : join(Parts, ", and ");
}

} // namespace unfence
