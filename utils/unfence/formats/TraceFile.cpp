// Writes and reads trace files. Every enumerator is stored by name.
#include "utils/unfence/formats/TraceFile.h"

#include "checker/base/Invariant.h"
#include "utils/unfence/findings/Strings.h"
#include "utils/unfence/findings/Why.h"
#include "utils/unfence/formats/JsonWriter.h"

#include <filesystem>

namespace unfence {

namespace json = llvm::json;

namespace {

constexpr llvm::StringLiteral FormatName = "unfence-trace";
constexpr int64_t FormatVersion = 1;
/// LLVM's parser recurses once for each level.
constexpr int MaxDepth = 32;

template <typename T> using Names = std::vector<std::pair<T, std::string_view>>;

template <typename T> Names<T> namesOf(const std::vector<T> &All) {
  Names<T> Table;
  for (const T Item : All) Table.emplace_back(Item, nameOf(Item));
  return Table;
}

Names<EventKind> eventNames() {
  using enum EventKind;
  return {{Start, "start"}, {End, "end"},       {Read, "read"},      {Write, "write"},
          {Fence, "fence"}, {Spawn, "spawn"},   {Join, "join"},      {Choice, "choice"},
          {Call, "call"},   {Return, "return"}, {Observe, "observe"}};
}

std::string_view nameOfEvent(EventKind Kind) {
  for (const auto &[Item, Name] : eventNames())
    if (Item == Kind) return Name;
  require(false, "an event has no name in trace files");
  return {};
}

void writeMove(JsonWriter &Out, const Move &Step) {
  Out.attribute("thread", indexOf(Step.Thread));
  Out.text("event", nameOfEvent(Step.Kind));
  if (Step.Source) Out.attribute("source", *Step.Source);
  if (Step.Number != 0) Out.attribute("number", Step.Number);
  if (Step.Exclusive) Out.attribute("exclusive", true);
  if (Step.Spurious) Out.attribute("spurious", true);
}

void writeExecution(JsonWriter &Out, const Report &Found, const ShownExecution &Shown) {
  const ReplayScript &Saved = *Shown.Failure->Replay;
  const std::vector<SiteInfo> &Sites = Found.Program.Sites;
  Out.text("check", Saved.Check);
  Out.text("model", nameOf(Saved.MemoryModel));
  Out.text("kind", kindOf(Shown));
  Out.text("summary", headlineOf(Found, Shown));
  if (Shown.Why)
    Out.attributeObject("weakens", [&] {
      Out.location(Sites[Shown.Site].Where);
      Out.text("order", nameOf(Shown.Why->Weakened));
    });
  Out.attributeArray("orders", [&] {
    for (size_t I = 0; I < Sites.size(); ++I)
      if (Saved.Orders.at(I) != Sites[I].Rules.Written)
        Out.value(json::Object{{"site", I}, {"order", std::string(nameOf(Saved.Orders[I]))}});
  });
  Out.objects("calls", Saved.Calls, [&](const PlannedCall &Call) {
    Out.text("op", Shown.Failure->Calls.at(&Call - Saved.Calls.data()).Op);
    Out.attribute("op_index", Call.Op);
    Out.attribute("thread", indexOf(Call.Thread));
    Out.attribute("argument", Call.Argument);
  });
  Out.attributeArray("moves", [&] {
    for (const Move &Step : Saved.Moves)
      Out.rawValue(llvm::StringRef(jsonDocument([&](JsonWriter &Line) { writeMove(Line, Step); },
                                                /*Indent=*/0))
                       .rtrim());
  });
  Out.attribute("hints", json::Array(Saved.Strategy));
}

/// A place in the document. A value that is missing or out of range reads as empty, and the first
/// such fault is kept.
class Field {
public:
  Field(const json::Value *Node, std::string Path, std::string &Fault)
      : Node(Node), Path(std::move(Path)), Fault(Fault) {}

  Field operator[](const char *Key) const {
    const json::Object *Object = Node ? Node->getAsObject() : nullptr;
    if (!Object) reject("an object");
    return {Object ? Object->get(Key) : nullptr, Path + (Path.empty() ? "" : ".") + Key, Fault};
  }

  bool exists() const { return Node != nullptr; }

  std::vector<Field> items() const {
    std::vector<Field> Items;
    const json::Array *Array = Node ? Node->getAsArray() : nullptr;
    if (!Array) reject("an array");
    for (size_t I = 0; Array && I < Array->size(); ++I)
      Items.emplace_back(&(*Array)[I], Path + "[" + std::to_string(I) + "]", Fault);
    return Items;
  }

  std::string text() const {
    const std::optional<llvm::StringRef> Text = Node ? Node->getAsString() : std::nullopt;
    if (!Text) reject("a string");
    return Text.value_or("").str();
  }

  std::vector<std::string> texts() const {
    std::vector<std::string> All;
    for (const Field &Item : items()) All.push_back(Item.text());
    return All;
  }

  int64_t number(int64_t Min = 0, int64_t Max = UINT32_MAX) const {
    const std::optional<int64_t> Number = Node ? Node->getAsInteger() : std::nullopt;
    if (Number && *Number >= Min && *Number <= Max) return *Number;
    reject("a number from " + std::to_string(Min) + " to " + std::to_string(Max));
    return Min;
  }

  /// False if it is absent.
  bool flag() const {
    if (Node && !Node->getAsBoolean()) reject("true or false");
    return Node && Node->getAsBoolean().value_or(false);
  }

  template <typename T> T oneOf(const Names<T> &Table) const {
    const std::string Text = text();
    for (const auto &[Item, Name] : Table)
      if (Name == Text) return Item;
    reject("a known name");
    return Table.front().first;
  }

  void reject(const std::string &Expected) const {
    if (Fault.empty()) Fault = "'" + Path + (Node ? "' is not " + Expected : "' is missing");
  }

private:
  const json::Value *Node;
  std::string Path;
  std::string &Fault;
};

MemoryOrder readOrder(const Field &Name) {
  using enum MemoryOrder;
  return Name.oneOf(namesOf<MemoryOrder>({Relaxed, Acquire, Release, AcqRel, SeqCst}));
}

ThreadId readThread(const Field &Item) {
  return ThreadId(Item["thread"].number(0, MaxThreads - 1));
}

RecordedExecution readExecution(const Field &Entry, int64_t NumSites) {
  RecordedExecution Result;
  ReplayScript &Saved = Result.Moves;
  Saved.Check = Entry["check"].text();
  Saved.MemoryModel = Entry["model"].oneOf(namesOf(allModels()));
  if (const Field Site = Entry["weakens"]; Site.exists()) {
    Result.Where = {Site["file"].text(), static_cast<unsigned>(Site["line"].number()),
                    static_cast<unsigned>(Site["column"].number())};
    Result.Weakened = readOrder(Site["order"]);
  }
  for (const Field &Item : Entry["orders"].items())
    Result.Orders[Item["site"].number(0, NumSites - 1)] = readOrder(Item["order"]);
  for (const Field &Item : Entry["calls"].items()) {
    Result.Ops.push_back(Item["op"].text());
    PlannedCall &Call = Saved.Calls.emplace_back();
    Call.Op = Item["op_index"].number();
    Call.Argument = static_cast<int>(Item["argument"].number(INT32_MIN, INT32_MAX));
    Call.Thread = readThread(Item);
  }
  for (const Field &Item : Entry["moves"].items()) {
    Move Step{
        readThread(Item),       Item["event"].oneOf(eventNames()), {}, 0, Item["exclusive"].flag(),
        Item["spurious"].flag()};
    if (Item["source"].exists())
      Step.Source = Item["source"].number(0, std::ssize(Saved.Moves) - 1);
    if (Item["number"].exists()) Step.Number = Item["number"].number();
    Saved.Moves.push_back(Step);
  }
  for (const Field &Item : Entry["hints"].items()) Saved.Strategy.push_back(Item.number());
  return Result;
}

TraceFile readTraceFile(const Field &Root) {
  TraceFile Result;
  Result.Directory = Root["directory"].text();
  for (const Field &Item : Root["inputs"].items())
    Result.Request.Inputs.push_back({Item["path"].text(), Item["flags"].texts()});
  Result.Request.VolatileAsRelaxed = Root["volatile_as_relaxed"].flag();
  Result.Request.AssumeRelaxed = Root["assume_relaxed"].texts();
  Result.Request.OfferFences = Root["offer_fences"].flag();
  const Field Limit = Root["limits"];
  Result.Limit.MaxEvents = Limit["events"].number(1);
  Result.Limit.MaxSteps = Limit["steps"].number(1, INT64_MAX);
  Result.Limit.MaxHeapMiB = Limit["heap"].number(1);
  Result.Limit.MaxStackKiB = Limit["stack"].number(64);
  Result.Limit.MaxSpurious = Limit["spurious"].number();
  Result.Limit.MaxTimeouts = Limit["timeouts"].number();
  for (const Field &Item : Root["files"].items())
    if (llvm::StringRef(Item["hash"].text())
            .getAsInteger(16, Result.FileHashes[Item["path"].text()]))
      Item["hash"].reject("hexadecimal");
  using enum Operation;
  for (const Field &Item : Root["operations"].items())
    Result.Operations.push_back(
        Item.oneOf(namesOf<Operation>({Load, Store, Rmw, Cas, CasFailure, Fence})));
  for (const Field &Item : Root["executions"].items())
    Result.Executions.push_back(readExecution(Item, std::ssize(Result.Operations)));
  return Result;
}

bool nestsTooDeeply(std::string_view Text) {
  int64_t Depth = 0;
  bool InString = false;
  for (size_t I = 0; I < Text.size() && Depth <= MaxDepth; ++I) {
    const char C = Text[I];
    if (C == '\\') ++I;
    if (C == '"') InString = !InString;
    if (!InString) Depth += static_cast<int>(C == '[' || C == '{') - (C == ']' || C == '}' ? 1 : 0);
  }
  return Depth > MaxDepth;
}

} // namespace

std::string renderTraceFile(const Report &Found, const CompileRequest &Request) {
  return jsonDocument([&](JsonWriter &Out) {
    std::error_code Ignored;
    Out.text("format", FormatName);
    Out.attribute("version", FormatVersion);
    Out.text("tool", toolVersion());
    Out.text("directory", std::filesystem::current_path(Ignored).string());
    Out.objects("inputs", Request.Inputs, [&](const InputFile &Input) {
      Out.text("path", Input.Path);
      Out.texts("flags", Input.Flags);
    });
    Out.attribute("volatile_as_relaxed", Request.VolatileAsRelaxed);
    Out.texts("assume_relaxed", Request.AssumeRelaxed);
    Out.attribute("offer_fences", Request.OfferFences);
    const Limits &Limit = Found.Options.Limit;
    Out.attribute("limits", json::Object{{"events", Limit.MaxEvents},
                                         {"steps", Limit.MaxSteps},
                                         {"heap", Limit.MaxHeapMiB},
                                         {"stack", Limit.MaxStackKiB},
                                         {"spurious", Limit.MaxSpurious},
                                         {"timeouts", Limit.MaxTimeouts}});
    Out.attributeArray("operations", [&] {
      for (const SiteInfo &Site : Found.Program.Sites)
        Out.value(std::string(nameOf(Site.Rules.Op)));
    });
    std::vector<ShownExecution> All = Found.shownExecutions();
    std::erase_if(All, [](const ShownExecution &Shown) { return !Shown.Failure->Replay; });
    Out.objects("executions", All,
                [&](const ShownExecution &Shown) { writeExecution(Out, Found, Shown); });
    Out.objects("files", Found.Program.FileHashes, [&](const auto &File) {
      Out.text("path", File.first);
      Out.text("hash", hexOf(File.second));
    });
  });
}

std::variant<TraceFile, UsageError> parseTraceFile(std::string_view Text) {
  if (nestsTooDeeply(Text)) return UsageError{"is damaged: it nests too deeply"};
  llvm::Expected<json::Value> Document = json::parse(Text);
  if (!Document)
    return UsageError{"is damaged, or no trace: invalid JSON " + toString(Document.takeError())};
  std::string Fault;
  const Field Root(&*Document, "", Fault);
  if (Root["format"].text() != FormatName) return UsageError{"was not written by --save-trace"};
  if (const int64_t Version = Root["version"].number(1); Version > FormatVersion)
    return UsageError{"has format version " + std::to_string(Version) +
                      ", from a newer unfence; this one reads up to version " +
                      std::to_string(FormatVersion)};
  TraceFile Result = readTraceFile(Root);
  if (!Fault.empty()) return UsageError{"is damaged: " + Fault};
  return Result;
}

} // namespace unfence
