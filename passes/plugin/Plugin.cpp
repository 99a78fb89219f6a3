// The Clang plugin of the user's build: runs a file's checks, and shows or applies saved results.
#include "passes/plugin/ApplyOrders.h"
#include "passes/plugin/Messages.h"
#include "passes/plugin/Passes.h"
#include "passes/plugin/RunRelax.h"
#include "passes/recorder/PreprocessorHashes.h"
#include "passes/recorder/Recorder.h"
#include "passes/records/SourceFiles.h"

#include "clang/AST/ASTContext.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Frontend/MultiplexConsumer.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"

#include <deque>

namespace unfence {
namespace {

using Level = Messages::Level;

bool definesFunction(clang::ASTContext &Context, const clang::IdentifierInfo &Name) {
  return llvm::any_of(Context.getTranslationUnitDecl()->lookup(&Name), [](const clang::Decl *D) {
    return llvm::isa<clang::FunctionDecl>(D) && D->hasBody();
  });
}

bool hasCheck(clang::ASTContext &Context) {
  // Most files do not even include the header.
  return Context.Idents.find("UNFENCE_CHECK") != Context.Idents.end() &&
         llvm::any_of(Context.Idents, [&](const auto &Entry) {
           return Entry.getKey().starts_with("__unfence_check_") &&
                  definesFunction(Context, *Entry.getValue());
         });
}

/// Why the preprocessor's work cannot be followed, if it cannot.
const char *hiddenSources(const clang::CompilerInstance &Compiler) {
  if (!Compiler.getPreprocessorOpts().ImplicitPCHInclude.empty())
    return "a precompiled header hides what this file reads";
  const clang::FrontendOptions &Frontend = Compiler.getFrontendOpts();
  if (llvm::any_of(Frontend.Inputs, std::mem_fn(&clang::FrontendInputFile::isPreprocessed)))
    return "this file is already preprocessed";
  if (Compiler.getLangOpts().Modules && !Compiler.getLangOpts().CPlusPlusModules)
    return "modules hide what this file reads";
  return nullptr;
}

class Adviser : public clang::ASTConsumer {
public:
  Adviser(clang::CompilerInstance &Compiler, PluginOptions Options)
      : Compiler(Compiler), Options(std::move(Options)), Out(Compiler.getDiagnostics()) {
    auto Callbacks = std::make_unique<PreprocessorHasher>(Compiler.getPreprocessor());
    Hasher = Callbacks.get();
    Compiler.getPreprocessor().addPPCallbacks(std::move(Callbacks));
  }

  void HandleTranslationUnit(clang::ASTContext &Context) override {
    if (Compiler.getDiagnostics().hasErrorOccurred()) return;
    bool HasCheck = hasCheck(Context);
    bool Searches =
        HasCheck || (Options.Main && definesFunction(Context, Context.Idents.get("main")));
    if (Searches || !Options.Results.empty()) {
      for (const auto &[File, Hash] : hashFilesRead(Context.getSourceManager()))
        Unit.FileHashes.emplace(realPathOf("", File), Hash);
      Unit.Preprocessed = Hasher->hashes();
    }
    if (Searches)
      search();
    else
      showSaved();
    if (!Options.ExportFixes.empty()) exportShown();
    if (HasCheck) Compiler.getCodeGenOpts().PassBuilderCallbacks.push_back(runFirst(detachChecks));
  }

private:
  void search() {
    llvm::Expected<SearchOutput> Found = searchUnit(Compiler, Options, Unit);
    if (!Found) return void(Out.say(Level::Error, toString(Found.takeError())));
    if (Options.Verbose)
      Out.say(Level::Remark, Found->WasCached ? "the result is from the cache" : "ran the search");
    if (!Found->CacheProblem.empty())
      Out.say(Level::Remark, "cannot cache the result: " + Found->CacheProblem);
    Out.showVerdicts(Found->Result, Found->Report);
    if (std::optional<std::string> Edit = findEdit(Found->Result, Unit))
      return void(Out.say(Level::Warning, "nothing is suggested: " + *Edit));
    if (std::optional<std::string> Difference = findPreprocessorDifference(Found->Result, Unit);
        Difference && !hiddenSources(Compiler))
      Out.say(Level::Remark, *Difference + "; checks run on the host");
    const SavedResult &Result = Results.emplace_back(std::move(Found->Result));
    Export.Results.emplace_back(&Result, Out.showChanges(Result, nullptr, {}));
  }

  void showSaved() {
    std::vector<std::string> Paths;
    std::vector<const SavedResult *> Current;
    for (const std::string &Path : Options.Results) {
      llvm::Expected<SavedResult> Result = readSavedResult(Path);
      if (!Result) {
        Out.say(Level::Error, toString(Result.takeError()));
        continue;
      }
      Paths.push_back(Path);
      Results.push_back(std::move(*Result));
      // One with nothing to show may still object to the changes of another.
      if (!findEdit(Results.back(), Unit)) Current.push_back(&Results.back());
    }
    for (auto [Path, Result] : llvm::zip(Paths, Results)) {
      std::set<std::string> Shown = show(Path, Result, Current);
      if (llvm::is_contained(Current, &Result)) Export.Results.emplace_back(&Result, Shown);
    }
  }

  /// Returns the files whose changes may be exported.
  std::set<std::string> show(const std::string &Path, const SavedResult &Result,
                             llvm::ArrayRef<const SavedResult *> All) {
    std::optional<std::string> Obstacle;
    if (Result.Verdict != "verified")
      Obstacle = "its verdict is '" + Result.Verdict + "'";
    else if (const char *Hidden = hiddenSources(Compiler))
      Obstacle = Hidden;
    else if (!concerns(Result, Unit))
      return {};
    if (!Obstacle) Obstacle = findEdit(Result, Unit);
    if (!Obstacle) Obstacle = findPreprocessorDifference(Result, Unit);
    if (!Obstacle) return Out.showChanges(Result, &Unit, All);
    Out.say(Level::Warning, "the result '" + Path + "' is not shown: " + *Obstacle);
    return {};
  }

  void exportShown() {
    const clang::SourceManager &Sources = Compiler.getSourceManager();
    if (clang::OptionalFileEntryRef Main = Sources.getFileEntryRefForID(Sources.getMainFileID()))
      Export.Source = realPathOf("", Main->getName());
    Export.Flags = llvm::join(flagsForHost(Compiler), "\n");
    llvm::Expected<ExportOutcome> Outcome = exportFixes(Export, Options.ExportFixes);
    if (Outcome)
      Out.showExport(*Outcome, llvm::sys::fs::is_directory(Options.ExportFixes));
    else
      Out.say(Level::Error, "cannot export the fixes: " + toString(Outcome.takeError()));
  }

  clang::CompilerInstance &Compiler;
  PluginOptions Options;
  Messages Out;
  const PreprocessorHasher *Hasher;
  UnitSources Unit;
  std::deque<SavedResult> Results;
  FixExport Export;
};

void reportApplied(const ApplyOutcome &Outcome, const PluginOptions &Options, Messages Out) {
  std::string Name = "the result '" + Options.Apply + "'";
  if (!Outcome.Refusal.empty()) {
    Out.say(Outcome.EndangersOthers ? Level::Error : Level::Warning,
            Name + " is not applied: " + Outcome.Refusal);
    if (Outcome.EndangersOthers)
      Out.say(Level::Note, "it trades one order for another, so every file must take it or none");
    return;
  }
  for (const auto &[Change, Why] : Outcome.Withheld)
    Out.say(Level::Remark, "left as written: " + Why, Change->Where);
  if (Options.Verbose)
    Out.say(Level::Remark,
            "applied " + std::to_string(Outcome.NumApplied) + " of the changes in " + Name);
}

/// Adds the pass. Returns the consumer that records the sites for it, or null if none is needed.
std::unique_ptr<clang::ASTConsumer> prepareToApply(clang::CompilerInstance &Compiler,
                                                   const PluginOptions &Options) {
  clang::DiagnosticsEngine &Engine = Compiler.getDiagnostics();
  llvm::Expected<SavedResult> Result = readSavedResult(Options.Apply);
  if (!Result) {
    Messages(Engine).say(Level::Error, toString(Result.takeError()));
    return nullptr;
  }
  clang::CodeGenOptions &CodeGen = Compiler.getCodeGenOpts();
  std::string Refusal;
  if (Result->Verdict != "verified")
    Refusal = "its verdict is '" + Result->Verdict + "'";
  else if (Result->Changes.empty())
    return nullptr;
  else if (const char *Hidden = hiddenSources(Compiler))
    Refusal = Hidden;
  else if (!CodeGen.DebugPrefixMap.empty() ||
           !(CodeGen.DebugCompilationDir.empty() ||
             llvm::sys::fs::equivalent(CodeGen.DebugCompilationDir, ".")))
    Refusal = "a flag renames the files in debug information";
  else if (CodeGen.DisableLLVMPasses)
    Refusal = "LLVM's passes are turned off";
  if (!Refusal.empty()) {
    reportApplied({Refusal, Result->trades(), 0, {}}, Options, Messages(Engine));
    return nullptr;
  }

  // Instructions are found by line and column. This setting puts nothing in the object file.
  if (CodeGen.getDebugInfo() == llvm::codegenoptions::NoDebugInfo)
    CodeGen.setDebugInfo(llvm::codegenoptions::LocTrackingOnly);
  CodeGen.DebugColumnInfo = true;
  bool Inserts = llvm::any_of(Result->Changes, std::mem_fn(&SavedChange::Offered));
  CodeGen.PassBuilderCallbacks.push_back(
      runFirst([&Engine, Options, Result = std::move(*Result)](llvm::Module &M) {
        reportApplied(applySavedResult(M, Result), Options, Messages(Engine));
      }));
  return createRecorder(Compiler, Inserts ? FenceOffers::Everywhere : FenceOffers::None,
                        /*Outlines=*/false);
}

class BuildAction : public clang::PluginASTAction {
protected:
  bool ParseArgs(const clang::CompilerInstance &Compiler,
                 const std::vector<std::string> &Arguments) override {
    llvm::Expected<PluginOptions> Parsed = parsePluginOptions(Arguments);
    if (Parsed) {
      Options = std::move(*Parsed);
      return true;
    }
    Messages(Compiler.getDiagnostics()).say(Level::Error, toString(Parsed.takeError()));
    return false;
  }

  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance &Compiler,
                                                        llvm::StringRef) override {
    auto Advice = std::make_unique<Adviser>(Compiler, Options);
    std::unique_ptr<clang::ASTConsumer> Recorder;
    if (!Options.Apply.empty() && generatesCode(Compiler.getFrontendOpts().ProgramAction))
      Recorder = prepareToApply(Compiler, Options);
    if (!Recorder) return Advice;
    std::vector<std::unique_ptr<clang::ASTConsumer>> Both;
    Both.push_back(std::move(Recorder));
    Both.push_back(std::move(Advice));
    return std::make_unique<clang::MultiplexConsumer>(std::move(Both));
  }

  ActionType getActionType() override { return AddBeforeMainAction; }

private:
  static bool generatesCode(clang::frontend::ActionKind Action) {
    using namespace clang::frontend;
    return llvm::is_contained({EmitAssembly, EmitBC, EmitLLVM, EmitObj}, Action);
  }

  PluginOptions Options;
};

clang::FrontendPluginRegistry::Add<BuildAction> Registration("unfence", "suggest memory orders");

} // namespace
} // namespace unfence
