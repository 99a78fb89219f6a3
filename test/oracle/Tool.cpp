// The source and the report pass through a temporary folder.
#include "test/oracle/Tool.h"

#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace unfence::oracle {
namespace {

class TemporaryFolder {
public:
  TemporaryFolder() : Path(std::filesystem::temp_directory_path() / "unfence-oracle-XXXXXX") {
    if (!mkdtemp(Path.data())) throw std::runtime_error("cannot create " + Path);
  }
  TemporaryFolder(const TemporaryFolder &) = delete;
  ~TemporaryFolder() { std::filesystem::remove_all(Path); }

  std::string Path;
};

void execute(std::vector<std::string> Words, const std::string &Output) {
  std::vector<char *> Arguments(Words.size() + 1);
  for (size_t I = 0; I < Words.size(); ++I) Arguments[I] = Words[I].data();
  posix_spawn_file_actions_t Actions;
  posix_spawn_file_actions_init(&Actions);
  posix_spawn_file_actions_addopen(&Actions, STDOUT_FILENO, Output.c_str(), O_WRONLY | O_CREAT,
                                   0600);
  pid_t Child = 0;
  const int Error = posix_spawn(&Child, Arguments[0], &Actions, nullptr, Arguments.data(), environ);
  posix_spawn_file_actions_destroy(&Actions);
  int Status = 0;
  if (Error || waitpid(Child, &Status, 0) != Child || !WIFEXITED(Status))
    throw std::runtime_error(Words[0] + " did not run to its end");
}

unsigned siteOnLine(const std::string &Source, unsigned Number) {
  std::istringstream Lines(Source);
  std::string Line;
  while (Number-- > 0) std::getline(Lines, Line);
  return std::stoul(Line.substr(Line.find("/*") + 2));
}

} // namespace

ToolReport runTool(const std::string &Command, const std::string &Source) {
  const TemporaryFolder Folder;
  const std::string Input = Folder.Path + "/litmus.c", Output = Folder.Path + "/report.json";
  std::ofstream(Input) << Source;
  // The reference knows the cheapest orders for the executions, and withholds none.
  execute({UNFENCE_TOOL, Command, Input, "--model=rc11", "--format=json", "--no-symmetry",
           "--max-events=40", "--bounded-only", "--", "-w"},
          Output);

  boost::property_tree::ptree Json;
  boost::property_tree::read_json(Output, Json);
  ToolReport Report;
  Report.Verdict = Json.get<std::string>("verdict");
  for (const auto &[Key, Check] : Json.get_child("checks")) {
    Report.Violation = Check.get("violation.kind", "");
    Report.Executions += Check.get<uint64_t>("executions");
  }
  for (const auto &[Key, Site] : Json.get_child("sites"))
    for (const MemoryOrder Order : AllOrders)
      if (Site.get<bool>("exercised") && Site.get<std::string>("suggested") == nameOf(Order))
        Report.Suggested[siteOnLine(Source, Site.get<unsigned>("line"))] = Order;
  return Report;
}

} // namespace unfence::oracle
