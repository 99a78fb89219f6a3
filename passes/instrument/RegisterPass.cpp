// Registers the pass with `opt` and `clang -fpass-plugin`.
#include "passes/instrument/Instrument.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/PassPlugin.h"
#include "llvm/Support/JSON.h"

using namespace llvm;

namespace unfence {
namespace {

std::string text(StringRef Bytes) {
  return json::isUTF8(Bytes) ? Bytes.str() : json::fixUTF8(Bytes);
}

std::string text(const SourceLocation &Where) {
  return text(Where.File + ":" + std::to_string(Where.Line) + ":" + std::to_string(Where.Column));
}

json::Value toJson(const SiteInfo &Site) {
  json::Array Rewrites;
  for (const Rewrite &Change : Site.Rewrites) {
    json::Array Edits;
    for (const TextEdit &Edit : Change.Edits)
      Edits.push_back(json::Array{text(Edit.File), Edit.Offset, Edit.Length, text(Edit.Text)});
    json::Array Orders{text(nameOf(Change.Order))};
    if (Change.FailureOrder) Orders.push_back(text(nameOf(*Change.FailureOrder)));
    Rewrites.push_back(json::Object{{"orders", std::move(Orders)}, {"edits", std::move(Edits)}});
  }
  return json::Object{{"where", text(Site.Where)},
                      {"operation", text(nameOf(Site.Rules.Op))},
                      {"written", text(nameOf(Site.Rules.Written))},
                      {"pinned", Site.Rules.Pinned},
                      {"obstacle", text(Site.Obstacle)},
                      {"object", text(Site.Object)},
                      {"callee", text(Site.Callee)},
                      {"size", Site.Size},
                      {"system", Site.InSystemHeader},
                      {"offered", Site.Offered},
                      {"untracked", Site.Untracked},
                      {"rewrites", std::move(Rewrites)}};
}

json::Value toJson(const ProgramInfo &Info) {
  json::Array Sites, Points;
  for (const SiteInfo &Site : Info.Sites) Sites.push_back(toJson(Site));
  for (const PointInfo &Point : Info.Points) {
    json::Array Frames;
    for (const Frame &At : Point.Frames) Frames.push_back(text(At.Function) + " " + text(At.Where));
    Points.push_back(json::Object{{"object", text(Point.Object)},
                                  {"pointer", Point.IsPointer},
                                  {"frames", std::move(Frames)}});
  }
  return json::Object{{"sites", std::move(Sites)}, {"points", std::move(Points)}};
}

struct UnfencePass : PassInfoMixin<UnfencePass> {
  InstrumentOptions Options;
  bool Print = false;

  /// Parses what stands between the brackets of `unfence<print;assume-relaxed=x>`.
  bool parse(StringRef Parameters) {
    for (StringRef Parameter : split(Parameters, ';')) {
      if (Parameter == "print")
        Print = true;
      else if (Parameter == "volatile-as-relaxed")
        Options.VolatileAsRelaxed = true;
      else if (Parameter.consume_front("assume-relaxed="))
        Options.AssumeRelaxed.push_back(Parameter.str());
      else
        return false;
    }
    return true;
  }

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &) const {
    markIfSourceless(M);
    Expected<ProgramInfo> Info = instrument(M, Options);
    if (!Info)
      M.getContext().emitError("unfence: " + toString(Info.takeError()));
    else if (Print)
      outs() << toJson(*Info) << '\n';
    return PreservedAnalyses::none();
  }

  static bool isRequired() { return true; }
};

void registerPass(PassBuilder &Builder) {
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
        UnfencePass Pass;
        if (Name != "unfence" &&
            !(Name.consume_front("unfence<") && Name.consume_back(">") && Pass.parse(Name)))
          return false;
        Passes.addPass(std::move(Pass));
        return true;
      });
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) { Passes.addPass(UnfencePass()); });
}

} // namespace
} // namespace unfence

extern "C" PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "unfence", "1", unfence::registerPass};
}
