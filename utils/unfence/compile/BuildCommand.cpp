// Reads one command of a build: its launchers, its compiler and the flags that shape the code.
#include "utils/unfence/compile/BuildCommand.h"

#include "utils/unfence/compile/BuildCompiler.h"
#include "utils/unfence/compile/Configurations.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/Path.h"
#include "llvm/TargetParser/Triple.h"

using namespace llvm;

namespace unfence {

namespace fs = std::filesystem;

namespace {

using enum CompilerFlag::Role;

bool sameFile(const fs::path &A, const fs::path &B) {
  std::error_code Ignored;
  return fs::equivalent(A, B, Ignored);
}

bool isFile(const fs::path &Path) {
  std::error_code Ignored;
  return fs::is_regular_file(Path, Ignored);
}

/// The number of words before the compiler's, as in `cmake -E env A=1 ccache gcc`.
size_t launcherLength(ArrayRef<std::string> Words, const BuildCommand &Command) {
  const auto IsSource = [&](const std::string &Word) {
    return sameFile(Command.Folder / Word, Command.Source);
  };
  const std::vector<GivenFlag> Flags = readFlags({Words.data(), Words.size()});
  size_t At = 0;
  for (const GivenFlag &Flag : Flags) {
    if (Flag.is("-c") || IsSource(Words[At])) break;
    const bool IsFolder = At && is_contained<StringRef>({"cd", "chdir", "-C"}, Words[At - 1]);
    if (!IsFolder && namesCompiler(Words[At])) return At;
    At += Flag.Words.size();
    if (At >= Words.size()) break;
  }
  // A compiler of another name is the last word before the flags.
  At = Words.size() > 3 && Words[1] == "-E" && sys::path::stem(Words[0]) == "cmake" ? 3 : 0;
  const auto IsFlag = [](StringRef Word) { return Word.starts_with('-') || Word.starts_with('@'); };
  while (At + 1 < Words.size() && IsFlag(Words[At])) ++At;
  while (At + 1 < Words.size() && !IsFlag(Words[At + 1]) && !IsSource(Words[At + 1])) ++At;
  return At;
}

void followLauncher(ArrayRef<std::string> Words, BuildCommand &Command) {
  for (auto [Index, Word] : enumerate(Words)) {
    const auto [Name, Value] = StringRef(Word).split('=');
    if (Index && is_contained<StringRef>({"cd", "chdir", "-C"}, Words[Index - 1]))
      Command.Folder /= Word;
    else if (Name == "--chdir")
      Command.Folder /= Value.str();
    else if (!Value.empty())
      Command.Environment[Name.str()] = Value;
  }
}

bool isOtherInput(StringRef Word) {
  return !Word.starts_with('-') &&
         (isNamedAsCxx(Word).has_value() ||
          is_contained<StringRef>({".o", ".a", ".so", ".s", ".S"}, sys::path::extension(Word)));
}

class Translation {
public:
  Translation(const BuildCommand &Command, SourceFinder FindSource)
      : Command(Command), FindSource(FindSource),
        Compiler(identifyCompiler(Command.Compiler, Command.Folder)) {}

  Expected<std::vector<std::string>> run() {
    if (Error Failure = select()) return Failure;
    addEnvironment();
    for (const bool Forwarded : {false, true})
      for (const GivenFlag &Flag : Command.Flags)
        if (Flag.IsForwarded == Forwarded && matters(Flag)) Kept.push_back(Flag);
    append_range(Kept, FromEnvironment);

    addDefaults();
    noteDroppedFlags();
    for (const GivenFlag &Flag : Kept)
      if (Error Failure = add(Flag)) return Failure;
    Result.push_back(BuiltByFlag.str() + (Compiler.Family.empty() ? "other" : Compiler.Family));
    return std::move(Result);
  }

private:
  /// Works out the language, the standard and the target.
  Error select() {
    std::string Language = "none";
    bool IsPastSource = false;
    for (const GivenFlag &Flag : Command.Flags) {
      IsPastSource |= !Flag.Known && sameFile(Command.Folder / Flag.Words[0], Command.Source);
      if (Flag.is("-x") && !IsPastSource) Language = Flag.Value;
      if (Flag.is("--target=")) Compiler.Target = Flag.Value;
      if (Flag.is("--driver-mode=")) {
        Compiler.IsCxxDriver = Flag.Value == "g++";
        Compiler.IsCl = Flag.Value == "cl";
      }
    }
    if (Compiler.IsCl)
      return createStringError("'" + Compiler.Name + "' takes the flags of Microsoft's compiler");
    if (Language == "none")
      IsCxx = Compiler.IsCxxDriver || (Command.Source.extension() != ".h" &&
                                       isNamedAsCxx(Command.Source.native()).value_or(false));
    else if (is_contained<StringRef>({"c", "c-header", "c++", "c++-header"}, Language))
      IsCxx = Language.starts_with("c++");
    else
      return createStringError("its language is '" + Language + "', and not C or C++");
    IsLanguageKnown = Language != "none" || isNamedAsCxx(Command.Source.native()).has_value();

    for (const GivenFlag &Flag : Command.Flags) {
      // GCC ignores a standard of the other language.
      if (Flag.is("-std=") && StringRef(Flag.Value).contains("++") == IsCxx) Standard = Flag.Value;
      if (Flag.is("-ansi")) Standard = IsCxx ? "c++98" : "c89";
    }
    IsCross = !Compiler.Target.empty() && !isHostTarget(Compiler.Target);
    return Error::success();
  }

  void addEnvironment() {
    for (const auto &[Variable, Flag] :
         {std::pair("CPATH", "-I"), {IsCxx ? "CPLUS_INCLUDE_PATH" : "C_INCLUDE_PATH", "-isystem"}})
      if (const auto Set = Command.Environment.find(Variable); Set != Command.Environment.end())
        for (const StringRef Folder : split(Set->second, ':'))
          FromEnvironment.push_back({findCompilerFlag(Flag), Folder.str(), {Flag, Folder.str()}});
  }

  /// A flag that is not known is kept, since it may change what the code means.
  bool matters(const GivenFlag &Flag) const {
    if (Flag.does(BuildOnly) || Flag.does(Interferes) || Flag.does(Selects)) return false;
    const StringRef Word = Flag.Words.front();
    if (IsCross && (Flag.does(ShapesTarget) || Word.starts_with("-m") || Word.contains("-specs=")))
      return false;
    return Flag.Known ||
           !(isOtherInput(Word) || sameFile(Command.Folder / Word.str(), Command.Source));
  }

  void addDefaults() {
    if (IsLanguageKnown && isNamedAsCxx(Command.Source.native()) != IsCxx)
      Result.emplace_back(IsCxx ? "-xc++" : "-xc");
    const bool IsGiven = !Standard.empty();
    const std::optional<std::string> Default = Compiler.defaultStandard(IsCxx);
    if (!IsGiven) Standard = Default.value_or(IsCxx ? "gnu++17" : "gnu17");
    Result.push_back("-std=" + Standard);
    if (!IsGiven && IsCxx) Result.push_back(LaterStandardFlag.str());
    if (!IsGiven && !Default)
      assume("the default standard of '" + Compiler.Name + "' is " + Standard);
    if (!namesCompiler(Compiler.Name) && Compiler.Family.empty())
      assume("'" + Compiler.Name + "' compiles for this machine, and adds no flag of its own");
    if (!IsCross) return;

    Result.push_back(BuiltForFlag.str() + Compiler.Target);
    const Triple Target(Triple::normalize(Compiler.Target));
    const bool IsUnsigned = (Target.isAArch64() || Target.isARM() || Target.isThumb() ||
                             Target.isPPC() || Target.isRISCV() || Target.isSystemZ()) &&
                            !Target.isOSDarwin() && !Target.isOSWindows();
    Result.emplace_back(IsUnsigned ? "-funsigned-char" : "-fsigned-char");
  }

  void noteDroppedFlags() {
    std::string Level = "-O0";
    for (const GivenFlag &Flag : Command.Flags) {
      if (Flag.is("-O")) Level = "-O" + Flag.Value;
      if (Flag.is("-fsanitize") && Flag.Value.starts_with('='))
        Result.push_back(BuiltWithFlag.str() + "-fsanitize" + Flag.Value);
    }
    if (is_contained<StringRef>({"-O0", "-Os", "-Oz", "-Ofast"}, Level))
      Result.push_back(BuiltWithFlag.str() + Level);
  }

  void assume(const std::string &Clause) { Result.push_back(AssumingFlag.str() + Clause); }

  Error add(const GivenFlag &Flag) {
    if (!Flag.Known || Flag.Known->Written == CompilerFlag::Form::Switch ||
        Flag.Known->Written == CompilerFlag::Form::Prefix) {
      append_range(Result, Flag.Words);
      return Error::success();
    }
    std::string Spelling(Flag.Known->Spelling), Value = Flag.Value;
    if (Flag.is("-include") || Flag.is("-imacros")) {
      Expected<std::string> Found = findForcedInclude(Value);
      if (!Found) return Found.takeError();
      Value = *Found;
    } else if (Flag.is("-include-pch")) {
      // CMake passes a precompiled header twice: as a binary, which is useless here, and as text.
      if (Flag.IsForwarded && any_of(Kept, [](const GivenFlag &Other) {
            return Other.IsForwarded && Other.is("-include");
          }))
        return Error::success();
      Value = Command.Folder / Value;
      if (const std::optional<fs::path> Header = FindSource(Value)) {
        // It is read before any other forced include.
        Result.insert(Result.begin(), {"-include", *Header});
        return Error::success();
      }
    } else if (Flag.Known->Written == CompilerFlag::Form::Path && !Value.starts_with('=')) {
      Value = Command.Folder / Value;
    }
    if (Spelling.ends_with('=') || Flag.is("-D") || Flag.is("-U"))
      Result.push_back(Spelling + Value);
    else
      Result.insert(Result.end(), {Spelling, Value});
    return Error::success();
  }

  /// Clang would look in our own folder first, where the build looks in its.
  Expected<std::string> findForcedInclude(const std::string &Name) const {
    if (isFile(Command.Folder / Name)) return Command.Folder / Name;
    for (const char *Kind : {"-iquote", "-I", "-isystem"})
      for (const GivenFlag &Flag : Kept)
        if (Flag.is(Kind) && isFile(Command.Folder / Flag.Value / Name))
          return Command.Folder / Flag.Value / Name;
    if (!isFile(Name)) return Name;
    return createStringError("the forced include '" + Name + "' is not in '" +
                             Command.Folder.string() +
                             "' or its include folders, and the build does not read the file of "
                             "that name in the current folder");
  }

  const BuildCommand &Command;
  SourceFinder FindSource;
  BuildCompiler Compiler;
  bool IsCxx = false, IsLanguageKnown = false, IsCross = false;
  std::string Standard;
  std::vector<GivenFlag> Kept, FromEnvironment;
  std::vector<std::string> Result;
};

} // namespace

Expected<BuildCommand> readBuildCommand(ArrayRef<std::string> Words, fs::path Folder,
                                        fs::path Source) {
  if (Words.empty()) return createStringError("its command is empty");
  BuildCommand Command{std::move(Folder), std::move(Source), {}, {}, {}};
  const size_t Length = launcherLength(Words, Command);
  followLauncher(Words.take_front(Length), Command);
  Command.Compiler = Words[Length];

  SmallVector<const char *> Arguments;
  for (const std::string &Word : Words.drop_front(Length + 1)) {
    // What follows is for the shell.
    if (is_contained<StringRef>({"&&", "||", ";", "|", ">", "2>", "2>&1"}, Word)) break;
    Arguments.push_back(Word.c_str());
  }
  BumpPtrAllocator Allocator;
  cl::ExpansionContext Expander(Allocator, cl::TokenizeGNUCommandLine);
  if (Error Failure =
          Expander.setCurrentDir(Command.Folder.native()).expandResponseFiles(Arguments))
    return Failure;
  Command.Flags = readFlags(std::vector<std::string>(Arguments.begin(), Arguments.end()));
  return Command;
}

Expected<std::vector<std::string>> flagsForCheck(const BuildCommand &Command,
                                                 SourceFinder FindSource) {
  return Translation(Command, FindSource).run();
}

} // namespace unfence
