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
/// Version 2 added long runs, windows and load buffering. A file without any is written as
/// version 1.
constexpr int64_t FormatVersion = 2;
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
  if (Step.Guess != 0)
    Out.attribute("guess", json::Array{static_cast<int64_t>(Step.Guess),
                                       static_cast<int64_t>(Step.Guess >> 64)});
  if (!Step.Released.empty()) Out.attribute("released", json::Array(Step.Released));
}

/// On one line, since there may be millions.
template <typename Range, typename Fn>
void writeNumbers(JsonWriter &Out, llvm::StringRef Key, const Range &Items, Fn NumbersOf) {
  std::string Text;
  for (const auto &Item : Items)
    for (const int64_t Number : NumbersOf(Item))
      (Text += Text.empty() ? "" : ",") += std::to_string(Number);
  Out.attributeBegin(Key);
  Out.rawValue("[" + Text + "]");
  Out.attributeEnd();
}

void writeLongClient(JsonWriter &Out, const Client &Calls, unsigned NumThreads, Leniency Excused) {
  Out.attribute("threads", NumThreads);
  Out.attribute("small_arguments", Excused.SmallArguments);
  Out.attribute("gets_full", Excused.GetsFull);
  writeNumbers(Out, "calls", Calls, [](const PlannedCall &Call) {
    return std::array<int64_t, 3>{Call.Op, indexOf(Call.Thread), Call.Argument};
  });
}

void writeLongParts(JsonWriter &Out, const ReplayScript &Saved) {
  if (const WindowStart *Window = Saved.Window.get())
    Out.attributeObject("window", [&] {
      writeLongClient(Out, Window->Calls, Window->NumThreads, Window->Excused);
      Out.attribute("next_arguments", json::Array(Window->NextArguments));
    });
  if (const Schedule *Run = Saved.LongRun.get())
    Out.attributeObject("long_run", [&] {
      writeLongClient(Out, Run->Calls, Run->NumThreads, Run->Excused);
      writeNumbers(Out, "turns", Run->Turns, [](const auto &Turn) {
        return std::array<int64_t, 2>{indexOf(Turn.first), Turn.second};
      });
      writeNumbers(Out, "decisions", Run->Decisions, [](const auto &Made) {
        return std::array<int64_t, 2>{Made.first, Made.second};
      });
    });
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
  if (Saved.FirstGlobal != 0) Out.attribute("first_global", Saved.FirstGlobal);
  if (Saved.Window || Saved.LongRun) Out.texts("ops", Saved.OpNames);
  writeLongParts(Out, Saved);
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

  /// An array of groups of numbers, each from 0 to its entry in `Most`.
  template <size_t N>
  std::vector<std::array<int64_t, N>> groups(const std::array<int64_t, N> &Most) const {
    const json::Array *Array = Node ? Node->getAsArray() : nullptr;
    std::vector<std::array<int64_t, N>> Groups(Array ? Array->size() / N : 0);
    bool Fits = Array && Array->size() % N == 0;
    for (size_t I = 0; Fits && I < Array->size(); ++I) {
      const int64_t Number = Groups[I / N][I % N] = (*Array)[I].getAsInteger().value_or(-1);
      Fits = Number >= 0 && Number <= Most[I % N];
    }
    if (Fits) return Groups;
    reject("an array of groups of " + std::to_string(N) + " numbers in their ranges");
    return {};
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

/// Fills in what a window and a schedule have in common.
template <typename T> std::shared_ptr<T> readLongClient(const Field &Entry) {
  auto Result = std::make_shared<T>();
  Result->NumThreads = Entry["threads"].number(1, MaxThreads - 1);
  Result->Excused = {Entry["small_arguments"].flag(), Entry["gets_full"].flag()};
  for (const auto &[Op, Thread, Argument] :
       Entry["calls"].groups<3>({UINT32_MAX, MaxThreads - 1, INT32_MAX}))
    Result->Calls.push_back(
        {static_cast<unsigned>(Op), static_cast<int>(Argument), ThreadId(Thread)});
  return Result;
}

void readLongParts(const Field &Entry, ReplayScript &Saved) {
  if (const Field Part = Entry["window"]; Part.exists()) {
    const auto Window = readLongClient<WindowStart>(Part);
    for (const auto &[Argument] : Part["next_arguments"].groups<1>({INT32_MAX}))
      Window->NextArguments.push_back(static_cast<int>(Argument));
    Saved.Window = Window;
  }
  if (const Field Part = Entry["long_run"]; Part.exists()) {
    const auto Run = readLongClient<Schedule>(Part);
    for (const auto &[Thread, Count] : Part["turns"].groups<2>({MaxThreads - 1, UINT32_MAX}))
      Run->Turns.emplace_back(ThreadId(Thread), Count);
    for (const auto &[Number, Decision] : Part["decisions"].groups<2>({UINT32_MAX, UINT16_MAX}))
      Run->Decisions.emplace_back(Number, Decision);
    Saved.LongRun = Run;
  }
  if (Saved.Window || Saved.LongRun) Saved.OpNames = Entry["ops"].texts();
}

Move readMove(const Field &Item, int64_t NumMoves) {
  Move Step{
      readThread(Item),       Item["event"].oneOf(eventNames()), {}, 0, Item["exclusive"].flag(),
      Item["spurious"].flag()};
  if (Item["source"].exists()) Step.Source = Item["source"].number(0, NumMoves - 1);
  if (Item["number"].exists()) Step.Number = Item["number"].number();
  if (const Field Guess = Item["guess"]; Guess.exists()) {
    const std::vector<Field> Halves = Guess.items();
    if (Halves.size() != 2) Guess.reject("two numbers");
    for (const Field &Half : Halves)
      Step.Guess = Step.Guess >> 64 | Value(Half.number(INT64_MIN, INT64_MAX)) << 64;
  }
  if (const Field Released = Item["released"]; Released.exists())
    for (const auto &[Earlier] : Released.groups<1>({NumMoves - 1}))
      Step.Released.push_back(Earlier);
  return Step;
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
  const std::vector<Field> Moves = Entry["moves"].items();
  for (const Field &Item : Moves) Saved.Moves.push_back(readMove(Item, std::ssize(Moves)));
  if (const Field Address = Entry["first_global"]; Address.exists())
    Saved.FirstGlobal = Address.number(0, INT64_MAX);
  for (const Field &Item : Entry["hints"].items()) Saved.Strategy.push_back(Item.number());
  readLongParts(Entry, Saved);
  return Result;
}

TraceFile readTraceFile(const Field &Root) {
  TraceFile Result;
  if (Root["revision"].exists()) Result.Revision = Root["revision"].number(1);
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
  std::vector<ShownExecution> All = Found.shownExecutions();
  std::erase_if(All, [](const ShownExecution &Shown) { return !Shown.Failure->Replay; });
  const bool NeedsVersion2 = std::ranges::any_of(All, [](const ShownExecution &Shown) {
    const ReplayScript &Saved = *Shown.Failure->Replay;
    return Saved.Window || Saved.LongRun || Saved.readsAhead();
  });
  return jsonDocument([&](JsonWriter &Out) {
    std::error_code Ignored;
    Out.text("format", FormatName);
    Out.attribute("version", NeedsVersion2 ? FormatVersion : 1);
    Out.text("tool", toolVersion());
    Out.attribute("revision", RuntimeRevision);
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
