// The command line and the compilation database.
#include "utils/unfence/driver/Options.h"

#include "test/utils/unfence/Unit/Fixture.h"

using namespace unfence;

namespace {

using Words = std::vector<std::string>;

class Options : public InScratchFolder {
protected:
  void SetUp() override {
    InScratchFolder::SetUp();
    write("a.c", "");
  }
  static Command parse(const Words &Arguments) {
    return std::get<Command>(parseCommandLine(Arguments));
  }
  static std::string errorOf(const Words &Arguments) {
    const auto Parsed = parseCommandLine(Arguments);
    const auto *Error = std::get_if<UsageError>(&Parsed);
    return Error ? Error->Message : "(accepted)";
  }
};

TEST_F(Options, ReachTheSettings) {
  const Command Given =
      parse({"relax", "--calls=push:4,pop:3", "--no-symmetry", "a.c", "--model", "rc11",
             "--max-heap=7", "--timeout=0.5", "--target=arm64", "--target=aarch64",
             "--assume-relaxed=x", "--assume-relaxed=q.h:3", "--fix", "--", "-DN=2", "--help"});
  EXPECT_EQ(Given.What, Goal::Relax);
  EXPECT_EQ(Given.Options.Calls, (decltype(Settings::Calls){{"push", 4}, {"pop", 3}}));
  EXPECT_EQ(Given.Options.MemoryModel, Model::Rc11);
  EXPECT_FALSE(Given.Options.Symmetry);
  EXPECT_EQ(Given.Options.Limit.MaxHeapMiB, 7U);
  EXPECT_EQ(Given.Timeout, std::chrono::milliseconds(500));
  EXPECT_EQ(Given.Targets.size(), 1U);
  EXPECT_EQ(Given.Request.AssumeRelaxed, (Words{"x", "q.h:3"}));
  EXPECT_TRUE(Given.Fix);
  EXPECT_EQ(Given.Request.Inputs.at(0).Flags, (Words{"-DN=2", "--help"}));
}

TEST_F(Options, DefaultToDeepeningOnAllArchitectures) {
  const Command Given = parse({"relax", "a.c"});
  EXPECT_FALSE(Given.Options.Bound);
  EXPECT_TRUE(Given.Options.Symmetry);
  EXPECT_EQ(Given.Options.MemoryModel, Model::Cxx);
  EXPECT_EQ(Given.Targets, defaultTargets());
}

TEST_F(Options, BadValuesNameTheOption) {
  for (const std::string Bad :
       {"--bound=0",       "--bound=-1",    "--bound=3x",      "--bound=99999999999999999999",
        "--calls=push",    "--calls=:1",    "--calls=push:1,", "--calls=push:0",
        "--calls=a:1,a:2", "--model=arm",   "--site=a.c",      "--site=:3",
        "--html=",         "--format=xml",  "--timeout=0",     "--timeout=nan",
        "--timeout=inf",   "--target=mips", "--max-stack=1",   "--boun=3",
        "--fix=yes"})
    EXPECT_TRUE(contains(errorOf({"relax", "a.c", Bad}), Bad.substr(0, Bad.find('='))));
}

TEST_F(Options, MistakesNameTheirCause) {
  EXPECT_TRUE(contains(errorOf({}), "no command"));
  EXPECT_TRUE(contains(errorOf({"a.c"}), "unknown command 'a.c'"));
  EXPECT_TRUE(contains(errorOf({"check"}), "no input file"));
  EXPECT_TRUE(contains(errorOf({"check", "b.c"}), "'b.c': No such file"));
  EXPECT_TRUE(contains(errorOf({"check", "."}), "not a regular file"));
  EXPECT_TRUE(contains(errorOf({"check", "a.c", "-DX"}), "compiler flags go after '--'"));
  EXPECT_TRUE(contains(errorOf({"check", "a.c", "--fix"}), "an option of 'unfence relax'"));
  EXPECT_TRUE(contains(errorOf({"explain", "a.c"}), "needs --site"));
  EXPECT_TRUE(contains(errorOf({"repair", "a.c", "--rebalance"}), "an option of 'unfence relax'"));
  EXPECT_TRUE(contains(errorOf({"replay", "a.c", "--", "-DX"}), "name the source files"));
  EXPECT_TRUE(contains(errorOf({"check", "a.c", "--html=./a.c"}), "would be overwritten"));
  EXPECT_TRUE(contains(errorOf({"check", "a.c", "--bound=2", "--calls=a:1"}), "only one of"));
  EXPECT_TRUE(contains(errorOf({"relax", "a.c", "--diff", "--format=json"}), "standard output"));
  EXPECT_TRUE(contains(errorOf({"relax", "a.c", "--fix", "--filter=q"}), "--filter skips some"));
}

TEST_F(Options, DatabaseGivesTheFlagsThatShapeTheCode) {
  write("build/inc/x.h", "");
  write("build/more.rsp", "-DMORE");
  write("build/compile_commands.json", R"([{"directory": ".", "file": "../a.c", "command":
    "ccache gcc-12 -DS=\"a b\" -Iinc -isystem /usr -O2 -Wall -MD -MF a.d -fwrapv @more.rsp -o a.o -c ../a.c"
  }])");
  EXPECT_EQ(parse({"check", "-p", "build", "a.c", "--", "-DLAST"}).Request.Inputs.at(0).Flags,
            (Words{"-std=gnu17", "-DS=a b", "-I", Folder / "build/./inc", "-isystem", "/usr",
                   "-fwrapv", "-DMORE", "--unfence-built-by=gcc", "-DLAST"}));
}

TEST_F(Options, BadDatabasesNameTheirFault) {
  const Words Arguments = {"check", "-p", ".", "a.c"};
  EXPECT_TRUE(contains(errorOf(Arguments), "cannot read './compile_commands.json'"));
  write("compile_commands.json", "[{");
  EXPECT_TRUE(contains(errorOf(Arguments), "is not a compilation database"));
  write("compile_commands.json", R"([{"directory": ".", "file": "a.c"}])");
  EXPECT_TRUE(contains(errorOf(Arguments), "expected a command or arguments"));
  write("compile_commands.json", "[]");
  EXPECT_TRUE(contains(errorOf(Arguments), "has no entry for 'a.c'"));
}

} // namespace
