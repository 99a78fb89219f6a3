// Declares each option once, with its help, default and validation.
#include "utils/unfence/driver/Options.h"

#include "checker/refinement/CallMatrix.h"
#include "runtime/state/AddressSpace.h"
#include "utils/unfence/compile/CompilationDatabase.h"
#include "utils/unfence/findings/Report.h"
#include "utils/unfence/findings/Strings.h"

#include <boost/program_options.hpp>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <sstream>

#include <unistd.h>

namespace unfence {

namespace po = boost::program_options;

namespace {

constexpr unsigned HelpWidth = 100;
constexpr double MaxSeconds = 1e9;

constexpr const char *Usage = R"(usage: unfence check FILE... [options] [-- compiler flags]
       unfence relax FILE... [options] [-- compiler flags]
       unfence repair FILE... [options] [-- compiler flags]
       unfence explain FILE... --site=PATH:LINE [options] [-- compiler flags]
       unfence replay TRACE [FILE... [-- compiler flags]]
       unfence flags

  check    is the code correct as written?
  relax    find the cheapest memory orders that keep it correct
  repair   find the cheapest stronger orders and fences that make it correct
  explain  show what goes wrong if one order is weaker than relax suggests
  replay   run the executions that --save-trace recorded
  flags    print the flags that add the plugin to a clang command

FILE is C, C++, .ll or .bc. Together the files hold UNFENCE_CHECKs or a main().
)";

constexpr const char *Commands = "give 'check', 'relax', 'repair', 'explain', 'replay' or 'flags'";

constexpr const char *ExitStatuses = R"(
Exit status: 0 verified, 1 violation, 2 bad input or unsupported construct, 3 inconclusive,
4 suggestions with --fail-on-suggestions.
)";

/// Boost reports by exception, so validation does too. None leaves `parseCommandLine`.
[[noreturn]] void reject(const std::string &Message) { throw po::error(Message); }

[[noreturn]] void rejectValue(const std::string &Option, std::string_view Text,
                              const std::string &Expected) {
  reject("--" + Option + " takes " + Expected + ", not '" + std::string(Text) + "'");
}

template <typename T> std::optional<T> parseNumber(const std::string &Text, T Min, T Max) {
  T Number{};
  const char *End = Text.data() + Text.size();
  const auto [Stop, Error] = std::from_chars(Text.data(), End, Number);
  if (Error == std::errc() && Stop == End && Number >= Min && Number <= Max) return Number;
  return std::nullopt;
}

template <typename Fn> auto *textValue(const char *Placeholder, const Fn &Accept) {
  return po::value<std::string>()->value_name(Placeholder)->notifier(Accept);
}

template <typename Fn> auto *repeatedValue(const char *Placeholder, const Fn &Accept) {
  return po::value<std::vector<std::string>>()
      ->value_name(Placeholder)
      ->notifier(
          [Accept](const std::vector<std::string> &All) { std::ranges::for_each(All, Accept); });
}

template <typename T>
void addNumber(po::options_description &Group, const std::string &Name, T &Slot, uint64_t Min,
               uint64_t Max, const char *Meaning) {
  std::ostringstream Help;
  Help << Meaning;
  if constexpr (std::is_integral_v<T>) Help << " (default " << Slot << ")";
  auto Accept = [=, &Slot](const std::string &Text) {
    const std::optional<uint64_t> Number = parseNumber(Text, Min, Max);
    if (!Number)
      rejectValue(Name, Text,
                  "a whole number from " + std::to_string(Min) + " to " + std::to_string(Max));
    Slot = *Number;
  };
  Group.add_options()(Name.c_str(), textValue("N", Accept), Help.str().c_str());
}

void parseCalls(const std::string &Text, Settings &Options) {
  std::istringstream Items(Text + ",");
  unsigned Total = 0;
  for (std::string Item; std::getline(Items, Item, ',');) {
    const size_t Colon = Item.rfind(':');
    const std::optional<unsigned> Count = parseNumber(Item.substr(Colon + 1), 0U, MaxCalls);
    if (Colon == std::string::npos || Colon == 0 || !Count)
      rejectValue("calls", Text, "ops and counts such as push:4,pop:3");
    const std::string Op = Item.substr(0, Colon);
    if (std::ranges::any_of(Options.Calls, [&](const auto &Call) { return Call.first == Op; }))
      reject("--calls names '" + Op + "' twice");
    Options.Calls.emplace_back(Op, *Count);
    Total += *Count;
  }
  if (Total == 0 || Total > MaxCalls)
    rejectValue("calls", Text, "1 to " + std::to_string(MaxCalls) + " calls in all");
}

std::string targetNames() {
  std::string Names;
  for (TargetId Target : allTargets()) (Names += Names.empty() ? "" : ", ") += nameOf(Target);
  return Names;
}

/// `a, b or c`.
std::string modelNames() {
  std::vector<std::string> Names;
  for (const Model Known : allModels()) Names.emplace_back(nameOf(Known));
  const std::string Last = Names.back();
  Names.pop_back();
  return joined(Names, ", ") + " or " + Last;
}

po::options_description checkingOptions(Command &Parsed) {
  Settings &Options = Parsed.Options;
  po::options_description Group("What to check", HelpWidth);
  addNumber(Group, "bound", Options.Bound, 1, MaxCalls,
            "every mix of up to N library calls (default: deepen from 1 to 8 within the budget)");
  addNumber(Group, "budget", Options.Budget, 1, INT64_MAX,
            "executions that deepening may spend on one check");
  auto Add = Group.add_options();
  Add("calls", textValue("OP:N,...", [&](const std::string &Text) { parseCalls(Text, Options); }),
      "one mix of calls only, such as push:4,pop:3");
  Add("bounded-only", po::bool_switch(&Options.BoundedOnly),
      "only the exhaustive search from a new object: no long runs, no windows and no withheld "
      "orders, so a suggestion may be wrong for longer clients");
  auto AcceptModel = [&](const std::string &Text) {
    for (const Model Known : allModels())
      if (Text == nameOf(Known)) {
        Options.MemoryModel = Known;
        return;
      }
    rejectValue("model", Text, modelNames());
  };
  Add("model", textValue("NAME", AcceptModel),
      "the memory model: c++ (default; rc11 with load buffering), rc11, and for "
      "check also ra, tso or sc");
  addNumber(Group, "jobs", Options.Jobs, 1, 256,
            "processes that share the exploration of a main(), or with --bound or --calls");
  Add("filter", po::value(&Options.Filter)->value_name("TEXT"),
      "only the checks whose name contains TEXT");
  Add("no-symmetry", po::bool_switch()->notifier([&](bool Off) { Options.Symmetry = !Off; }),
      "also explore executions that only swap calls of one op");
  Add("volatile-as-relaxed", po::bool_switch(&Parsed.Request.VolatileAsRelaxed),
      "treat volatile accesses as relaxed atomics");
  auto AcceptAssumption = [&](const std::string &Text) {
    if (Text.empty()) rejectValue("assume-relaxed", Text, "a name or FILE:LINE");
    Parsed.Request.AssumeRelaxed.push_back(Text);
  };
  Add("assume-relaxed", repeatedValue("NAME|FILE:LINE", AcceptAssumption),
      "treat these plain accesses as relaxed atomics; may repeat");
  Add("build-dir,p", po::value<std::string>()->value_name("DIR"),
      "take compiler flags from DIR/compile_commands.json");
  return Group;
}

po::options_description relaxOptions(Command &Parsed) {
  po::options_description Group("For relax and repair", HelpWidth);
  auto AcceptTarget = [&](const std::string &Text) {
    const std::optional<TargetId> Target = parseTarget(Text);
    if (!Target) rejectValue("target", Text, "one of " + targetNames() + ", or a triple of one");
    if (std::ranges::count(Parsed.Targets, *Target) == 0) Parsed.Targets.push_back(*Target);
  };
  auto Add = Group.add_options();
  Add("target", repeatedValue("TRIPLE", AcceptTarget),
      ("whose costs to minimise; may repeat (default: all five architectures): " + targetNames())
          .c_str());
  Add("diff", po::bool_switch(&Parsed.Diff), "print a patch; the report goes to standard error");
  Add("fix", po::bool_switch(&Parsed.Fix), "edit the files");
  Add("rebalance", po::bool_switch(&Parsed.Options.Rebalance),
      "relax only: also strengthen one order to drop a dearer one");
  Add("fail-on-suggestions", po::bool_switch(&Parsed.FailOnSuggestions),
      "exit with 4 if there is a suggestion");
  return Group;
}

SitePattern parseSite(const std::string &Text) {
  std::string Path = Text;
  std::vector<unsigned> Numbers;
  for (size_t Colon = 0; Numbers.size() < 2 && (Colon = Path.rfind(':')) != std::string::npos;) {
    const std::optional<unsigned> Number = parseNumber(Path.substr(Colon + 1), 1U, UINT32_MAX);
    if (!Number) break;
    Numbers.push_back(*Number);
    Path.erase(Colon);
  }
  if (Path.empty() || Numbers.empty()) rejectValue("site", Text, "PATH:LINE or PATH:LINE:COLUMN");
  return {{Path, Numbers.back(), Numbers.size() == 2 ? Numbers.front() : 0}};
}

po::options_description reasonOptions(Command &Parsed) {
  po::options_description Group("For explain and replay", HelpWidth);
  auto Add = Group.add_options();
  Add("site",
      textValue("PATH:LINE", [&](const std::string &Text) { Parsed.Site = parseSite(Text); }),
      "the orders on this line; :COLUMN may follow");
  Add("debug", po::bool_switch(&Parsed.Debug),
      "replay only: stay in one process, and under a debugger stop at the fault");
  return Group;
}

po::options_description limitOptions(Command &Parsed) {
  Limits &Limit = Parsed.Options.Limit;
  po::options_description Group("Limits", HelpWidth);
  auto AcceptTimeout = [&](const std::string &Text) {
    const std::optional<double> Seconds = parseNumber(Text, 0.0, MaxSeconds);
    if (!Seconds || *Seconds == 0) rejectValue("timeout", Text, "a positive number of seconds");
    Parsed.Timeout.emplace(*Seconds);
  };
  Group.add_options()("timeout", textValue("SECONDS", AcceptTimeout),
                      "stop after this long and report what was established");
  addNumber(Group, "max-events", Limit.MaxEvents, 1, MaxEventsPerThread,
            "atomic operations of one thread");
  addNumber(Group, "max-steps", Limit.MaxSteps, 1, INT64_MAX,
            "loop iterations between two atomic operations");
  addNumber(Group, "max-heap", Limit.MaxHeapMiB, 1, AddressSpace::MaxHeapMiB,
            "MiB that one thread allocates");
  addNumber(Group, "max-stack", Limit.MaxStackKiB, 64, AddressSpace::MaxStackKiB,
            "KiB of stack for one thread");
  addNumber(Group, "max-spurious", Limit.MaxSpurious, 0, 1000,
            "spurious failures of weak compare-exchanges and of tries to lock, and spurious "
            "wake-ups, in one thread");
  addNumber(Group, "max-timeouts", Limit.MaxTimeouts, 1, 1000,
            "timed waits that expire in one thread");
  return Group;
}

po::options_description outputOptions(Command &Parsed) {
  po::options_description Group("Output", HelpWidth);
  auto AcceptFormat = [&](const std::string &Text) {
    if (Text == "json")
      Parsed.Format = OutputFormat::Json;
    else if (Text == "sarif")
      Parsed.Format = OutputFormat::Sarif;
    else if (Text != "text")
      rejectValue("format", Text, "text, json or sarif");
  };
  auto Add = Group.add_options();
  Add("format", textValue("text|json|sarif", AcceptFormat), "the report's format (default text)");
  auto AddFile = [&](const char *Name, std::string &Slot, const char *Meaning) {
    auto Accept = [Name, &Slot](const std::string &Text) {
      if (Text.empty()) rejectValue(Name, Text, "the name of a file");
      Slot = Text;
    };
    Add(Name, textValue("FILE", Accept), Meaning);
  };
  AddFile("save", Parsed.SavePath, "write the result for the plugins to show or apply");
  AddFile("save-trace", Parsed.SaveTracePath, "write the counterexamples, for 'unfence replay'");
  AddFile("dot", Parsed.DotPath, "write the counterexamples as Graphviz graphs");
  AddFile("html", Parsed.HtmlPath, "write the report as one web page");
  Add("help,h", "print this help");
  Add("version", "print the version");
  return Group;
}

/// The commands that take an option. Empty if all that run something do.
std::vector<std::string> commandsFor(const std::string &Option) {
  const auto IsIn = [&](std::initializer_list<std::string_view> Names) {
    return std::ranges::count(Names, Option) != 0;
  };
  if (IsIn({"format", "dot", "html", "timeout", "build-dir"})) return {};
  if (IsIn({"diff", "fix", "fail-on-suggestions"})) return {"relax", "repair"};
  if (Option == "target") return {"relax", "repair", "explain"};
  if (Option == "rebalance") return {"relax", "explain"};
  if (Option == "site") return {"explain", "replay"};
  if (Option == "debug") return {"replay"};
  if (Option == "save") return {"check", "relax", "repair"};
  return {"check", "relax", "repair", "explain"};
}

void rejectConflicts(const std::string &Word, const Command &Parsed,
                     const po::variables_map &Given) {
  auto Has = [&](const char *Name) { return Given.contains(Name) && !Given[Name].defaulted(); };
  for (const auto &[Name, Value] : Given)
    if (const std::vector<std::string> Takers = commandsFor(Name);
        !Value.defaulted() && !Takers.empty() && std::ranges::count(Takers, Word) == 0)
      reject("--" + Name + " is an option of 'unfence " + joined(Takers, "', '") + "'");
  if (Word == "explain" && !Parsed.Site) reject("'unfence explain' needs --site=PATH:LINE");
  if (Parsed.Debug && Parsed.Timeout) reject("--debug and --timeout exclude each other");
  if (Has("bound") + Has("calls") + Has("budget") > 1)
    reject("give only one of --bound, --calls and --budget");
  if (Parsed.Diff && Parsed.Format != OutputFormat::Text)
    reject(std::string("--diff and --format=") +
           (Parsed.Format == OutputFormat::Json ? "json" : "sarif") +
           " both need standard output; give only one");
  if (Parsed.Fix && Has("filter"))
    reject("--fix needs every check to pass, but --filter skips some; use --diff to see the patch");
}

void requireReadable(const std::string &Path) {
  if (::access(Path.c_str(), R_OK) != 0)
    reject("cannot read '" + Path + "': " + std::generic_category().message(errno));
  if (std::error_code Error; !std::filesystem::is_regular_file(Path, Error))
    reject("cannot read '" + Path + "': it is not a regular file");
}

void requireNoOutput(const std::string &Input, const Command &Parsed) {
  for (const std::string &Output :
       {Parsed.SavePath, Parsed.SaveTracePath, Parsed.DotPath, Parsed.HtmlPath})
    if (std::error_code Ignored; std::filesystem::equivalent(Input, Output, Ignored))
      reject("'" + Output + "' is an input, and would be overwritten");
}

std::variant<Command, Information, UsageError> parse(const std::vector<std::string> &Arguments) {
  Command Parsed;
  po::options_description All(HelpWidth);
  All.add(checkingOptions(Parsed)).add(relaxOptions(Parsed)).add(reasonOptions(Parsed));
  All.add(limitOptions(Parsed)).add(outputOptions(Parsed));

  // An abbreviation that works today would become ambiguous with the next option.
  const auto Dashes = std::ranges::find(Arguments, "--");
  const po::parsed_options Tokens =
      po::command_line_parser(std::vector(Arguments.begin(), Dashes))
          .options(All)
          .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
          .run();
  po::variables_map Given;
  po::store(Tokens, Given);
  if (Given.contains("version")) return Information{"unfence " + std::string(toolVersion()) + "\n"};
  if (Given.contains("help")) {
    std::ostringstream Help;
    Help << Usage << All << ExitStatuses;
    return Information{Help.str()};
  }
  po::notify(Given);

  const std::vector<std::string> Words =
      po::collect_unrecognized(Tokens.options, po::include_positional);
  if (Words.empty()) reject(std::string("no command: ") + Commands + ", or --help");
  const std::string &Word = Words[0];
  if (Word == "flags") {
    if (Arguments.size() > 1) reject("'unfence flags' takes no argument");
    Parsed.Action = Verb::Flags;
    return Parsed;
  }
  if (Word == "relax" || Word == "explain")
    Parsed.What = Goal::Relax;
  else if (Word == "repair")
    Parsed.What = Goal::Repair;
  else if (Word == "replay")
    Parsed.Action = Verb::Replay;
  else if (Word != "check")
    reject("unknown command '" + Word + "': " + Commands);
  rejectConflicts(Word, Parsed, Given);
  if (Parsed.Targets.empty()) Parsed.Targets = defaultTargets();
  Parsed.Request.OfferFences = Parsed.What == Goal::Repair;
  Parsed.Request.AlsoWithNdebug = Parsed.What != Goal::Check;

  if (Words.size() == 1) reject(Word == "replay" ? "no trace file" : "no input file");
  std::vector<InputFile> &Inputs = Parsed.Request.Inputs;
  for (auto Path = Words.begin() + 1; Path != Words.end(); ++Path) {
    requireReadable(*Path);
    requireNoOutput(*Path, Parsed);
    if (Word == "replay" && Parsed.TracePath.empty())
      Parsed.TracePath = *Path;
    else
      Inputs.push_back({*Path, {}});
  }
  if (Inputs.empty() && (Given.contains("build-dir") || Dashes != Arguments.end()))
    reject("to replay with other compiler flags, name the source files after the trace");
  if (Given.contains("build-dir"))
    if (auto Error = takeFlagsFromDatabase(Given["build-dir"].as<std::string>(), Inputs))
      return *Error;
  if (Dashes != Arguments.end())
    for (InputFile &Input : Inputs)
      Input.Flags.insert(Input.Flags.end(), Dashes + 1, Arguments.end());
  return Parsed;
}

} // namespace

bool SitePattern::matchesFile(const std::string &File) const {
  std::error_code Ignored;
  return ("/" + File).ends_with("/" + Wanted.File) ||
         std::filesystem::equivalent(File, Wanted.File, Ignored);
}

bool SitePattern::matches(const SourceLocation &Where) const {
  return Where.Line == Wanted.Line && (Wanted.Column == 0 || Where.Column == Wanted.Column) &&
         matchesFile(Where.File);
}

std::variant<Command, Information, UsageError>
parseCommandLine(const std::vector<std::string> &Arguments) {
  try {
    return parse(Arguments);
  } catch (const po::unknown_option &Error) {
    const std::string Name = Error.get_option_name();
    return UsageError{"unknown option '" + Name + "'; " +
                      (Name.starts_with("--") ? "see --help" : "compiler flags go after '--'")};
  } catch (const po::error &Error) {
    return UsageError{Error.what()};
  }
}

} // namespace unfence
