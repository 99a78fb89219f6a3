// How the supervisor treats a worker that ends well, ends badly or does not end.
#include "utils/unfence/driver/Supervisor.h"

#include "test/utils/unfence/Unit/Fixture.h"

#include <csignal>

#include <unistd.h>

using namespace unfence;

namespace {

class Supervised : public InScratchFolder {
protected:
  /// The exit status or the reason. The temporary folder must be gone.
  std::string outcomeOf(const Work &Task,
                        std::optional<std::chrono::duration<double>> Timeout = {}) {
    sigset_t Mask;
    sigprocmask(SIG_BLOCK, nullptr, &Mask);
    const std::string Outer = std::filesystem::temp_directory_path();
    setenv("TMPDIR", Folder.c_str(), 1);
    const auto Ended = supervise(Task, Timeout);
    setenv("TMPDIR", Outer.c_str(), 1);
    sigprocmask(SIG_SETMASK, &Mask, nullptr);
    EXPECT_TRUE(std::filesystem::is_empty(Folder));
    if (const int *Status = std::get_if<int>(&Ended)) return std::to_string(*Status);
    return std::get<Abandoned>(Ended).Reason;
  }
};

TEST_F(Supervised, PassesOnTheStatusOfAReport) {
  auto Task = [](Supervision &State, const std::string &Directory) {
    write(Directory + "/left.o", "x");
    State.enter(Phase::Reporting);
    return 1;
  };
  EXPECT_EQ(outcomeOf(Task), "1");
}

TEST_F(Supervised, AnEarlyExitIsNoSuccess) {
  auto Task = [](Supervision &State, const std::string &) {
    State.enter(Phase::Exploring);
    return 0;
  };
  EXPECT_TRUE(contains(outcomeOf(Task), "ended without a result (exit status 0)"));
}

TEST_F(Supervised, ADeathIsReported) {
  auto Task = [](Supervision &, const std::string &) { return raise(SIGKILL); };
  EXPECT_TRUE(contains(outcomeOf(Task), "ended without a result (Killed)"));
}

TEST_F(Supervised, ATimeoutEndsACompilation) {
  auto Task = [](Supervision &, const std::string &) { return pause(); };
  EXPECT_TRUE(contains(outcomeOf(Task, std::chrono::milliseconds(1)), "--timeout"));
}

TEST_F(Supervised, AnExploringWorkerGetsToReportAnInterrupt) {
  auto Task = [](Supervision &State, const std::string &) {
    State.enter(Phase::Exploring);
    kill(getppid(), SIGINT);
    while (State.stopRequest() != StopRequest::Interrupt) usleep(1000);
    State.enter(Phase::Reporting);
    return 3;
  };
  EXPECT_EQ(outcomeOf(Task), "3");
}

} // namespace
