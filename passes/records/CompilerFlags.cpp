// The table of compiler flags.
#include "passes/records/CompilerFlags.h"

namespace unfence {
namespace {

using enum CompilerFlag::Form;
using enum CompilerFlag::Role;

constexpr CompilerFlag KnownFlags[] = {
    {"-fsanitize", Prefix, Interferes},
    {"-fprofile", Prefix, Interferes},
    {"-fcoverage", Prefix, Interferes},
    {"--coverage", Prefix, Interferes},
    {"-ftest-coverage", Prefix, Interferes},
    {"-finstrument", Prefix, Interferes},
    {"-fxray", Prefix, Interferes},
    {"-flto", Prefix, Interferes},
    {"-fpass-plugin", Prefix, Interferes},
    {"-ffile-prefix-map", Prefix, Interferes},
    {"-fdebug-prefix-map", Prefix, Interferes},
    {"-ffile-compilation-dir=", Prefix, Interferes},
    {"-fdebug-compilation-dir=", Prefix, Interferes},
    {"-fsplit-stack", Prefix, Interferes},
    {"-fcf-protection", Prefix, Interferes},
    {"-gsplit-dwarf", Prefix, Interferes},
    {"-gline-", Prefix, Interferes},
    {"-gno-column-info", Prefix, Interferes},
    {"-gno-inline-line", Prefix, Interferes},
    {"-save-temps", Prefix, Interferes},
    {"-fwhole-program-vtables", Prefix, Interferes},
    {"-fplugin-arg-unfence-", Prefix, Interferes},
    {"-pg", Switch, Interferes},
    {"-fsyntax-only", Switch, Interferes},
    {"-E", Switch, Interferes},
    {"-S", Switch, Interferes},

    {"-W", Prefix, BuildOnly},
    {"-Wp,-M", Prefix, BuildOnly},
    {"-O", Prefix, BuildOnly},
    {"-M", Prefix, BuildOnly},
    {"-g", Prefix, BuildOnly},
    {"-o", Prefix, BuildOnly},
    {"-pedantic", Prefix, BuildOnly},
    {"-fdeps", Prefix, BuildOnly},
    {"-fdiagnostics", Prefix, BuildOnly},
    {"-fcolor", Prefix, BuildOnly},
    {"-fmodule-mapper", Prefix, BuildOnly},
    {"-fmodules-ts", Prefix, BuildOnly},
    {"-fno-fat-lto", Prefix, BuildOnly},
    {"-c", Switch, BuildOnly},
    {"--", Switch, BuildOnly},
    {"-o", Separate, BuildOnly},
    {"-MF", Separate, BuildOnly},
    {"-MT", Separate, BuildOnly},
    {"-MQ", Separate, BuildOnly},
    {"-MJ", Separate, BuildOnly},

    {"-D", Value, ShapesCode},
    {"-U", Value, ShapesCode},
    {"-I", Path, ShapesCode},
    {"-isystem", Path, ShapesCode},
    {"-iquote", Path, ShapesCode},
    {"-idirafter", Path, ShapesCode},
    {"-include", Path, ShapesCode},
    {"-imacros", Path, ShapesCode},
    {"-Wp,", Prefix, ShapesCode},
    {"-fpack-struct=", Prefix, ShapesCode},
    {"-ftemplate-depth=", Prefix, ShapesCode},
    {"-fconstexpr-", Prefix, ShapesCode},
    {"-pthread", Switch, ShapesCode},
    {"-fno-rtti", Switch, ShapesCode},
    {"-fwrapv", Switch, ShapesCode},
    {"-fno-threadsafe-statics", Switch, ShapesCode},
    {"-fshort-enums", Switch, ShapesCode},
    {"-fms-extensions", Switch, ShapesCode},
    {"-fchar8_t", Switch, ShapesCode},
    {"-fno-char8_t", Switch, ShapesCode},
    {"-fgnu89-inline", Switch, ShapesCode},
    {"-fno-access-control", Switch, ShapesCode},
    {"-fdeclspec", Switch, ShapesCode},
    {"-fno-elide-constructors", Switch, ShapesCode},
    {"-fno-operator-names", Switch, ShapesCode},

    {"-isysroot", Path, ShapesTarget},
    {"--sysroot", Path, ShapesTarget},
    {"--sysroot=", Path, ShapesTarget},
};

} // namespace

const CompilerFlag *findCompilerFlag(std::string_view Word) {
  const CompilerFlag *Best = nullptr;
  for (const CompilerFlag &Flag : KnownFlags) {
    const bool IsWhole = Flag.Written == Switch || Flag.Written == Separate;
    if (IsWhole && Word == Flag.Spelling) return &Flag;
    if (!IsWhole && Word.starts_with(Flag.Spelling) &&
        (!Best || Best->Spelling.size() < Flag.Spelling.size()))
      Best = &Flag;
  }
  return Best;
}

} // namespace unfence
