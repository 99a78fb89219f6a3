// Starts the workers, watches them, and collects their reports.
#include "runtime/machine/ForkedWorkerPool.h"

#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <memory>
#include <utility>

namespace unfence {
namespace {

constexpr int PollMilliseconds = 20;

/// Lives in memory that all workers share. It holds one task at a time.
class SharedQueue final : public TaskQueue {
public:
  explicit SharedQueue(unsigned NumWorkers) : NumWorkers(NumWorkers) {
    pthread_mutexattr_t ForMutex;
    pthread_mutexattr_init(&ForMutex);
    pthread_mutexattr_setpshared(&ForMutex, PTHREAD_PROCESS_SHARED);
    pthread_mutex_init(&Lock, &ForMutex);
    pthread_condattr_t ForCondition;
    pthread_condattr_init(&ForCondition);
    pthread_condattr_setpshared(&ForCondition, PTHREAD_PROCESS_SHARED);
    pthread_cond_init(&Changed, &ForCondition);
  }

  std::optional<Task> take() override {
    pthread_mutex_lock(&Lock);
    ++NumWaiting;
    publishDemand();
    while (Length == 0 && NumWaiting < NumWorkers) pthread_cond_wait(&Changed, &Lock);
    std::optional<Task> Part;
    if (Length == 0) {
      pthread_cond_broadcast(&Changed);
    } else {
      Part.emplace(Path.begin(), Path.begin() + std::exchange(Length, 0));
      --NumWaiting;
      publishDemand();
    }
    pthread_mutex_unlock(&Lock);
    return Part;
  }

  bool give(const Task &Part) override {
    if (Part.size() > Path.size()) return false;
    pthread_mutex_lock(&Lock);
    const bool Wanted = Length == 0;
    if (Wanted) {
      std::ranges::copy(Part, Path.begin());
      Length = Part.size();
      publishDemand();
      pthread_cond_signal(&Changed);
    }
    pthread_mutex_unlock(&Lock);
    return Wanted;
  }

  void advance(uint64_t More) override { Executions.fetch_add(More, std::memory_order_relaxed); }
  [[nodiscard]] const std::atomic<int> &demand() const override { return Demand; }
  [[nodiscard]] uint64_t executions() const { return Executions.load(std::memory_order_relaxed); }

private:
  void publishDemand() { Demand.store(Length == 0 && NumWaiting > 0, std::memory_order_relaxed); }

  /// Read at every step of every worker, so it has a cache line to itself.
  alignas(64) std::atomic<int> Demand = 0;
  alignas(64) std::atomic<uint64_t> Executions = 0;
  pthread_mutex_t Lock{};
  pthread_cond_t Changed{};
  unsigned NumWorkers, NumWaiting = 0;
  /// At first, the whole tree.
  size_t Length = 1;
  std::array<uint32_t, 1 << 14> Path{};
};

/// A child process and the pipe that brings its report. Going out of scope ends it.
class Worker {
public:
  Worker() = default;
  Worker(const Worker &) = delete;
  Worker &operator=(const Worker &) = delete;
  ~Worker() {
    if (Pipe >= 0) close(Pipe);
    if (Process <= 0) return;
    kill(Process, SIGKILL);
    wait();
  }

  bool start(const std::function<std::optional<std::string>()> &Work) {
    std::array<int, 2> Ends{};
    if (pipe(Ends.data()) != 0) return false;
    const pid_t Parent = getpid();
    Process = fork();
    if (Process == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      const std::optional<std::string> Result = getppid() == Parent ? Work() : std::nullopt;
      _exit(Result && send(Ends[1], *Result) ? 0 : 1);
    }
    close(Ends[1]);
    Pipe = Ends[0];
    return Process > 0;
  }

  /// For a pipe that is ready. Returns false if the worker has ended without a whole report.
  bool receive() {
    std::array<char, 1 << 14> Buffer{};
    const ssize_t Count = read(Pipe, Buffer.data(), Buffer.size());
    if (Count < 0) return errno == EINTR;
    Report.append(Buffer.data(), Count);
    if (Count > 0) return true;
    close(std::exchange(Pipe, -1));
    return wait();
  }

  int Pipe = -1;
  std::string Report;

private:
  static bool send(int File, std::string_view Bytes) {
    while (!Bytes.empty()) {
      const ssize_t Count = write(File, Bytes.data(), Bytes.size());
      if (Count < 0 && errno != EINTR) return false;
      Bytes.remove_prefix(std::max<ssize_t>(Count, 0));
    }
    return true;
  }

  bool wait() {
    int Status = -1;
    while (waitpid(Process, &Status, 0) < 0 && errno == EINTR) {
    }
    Process = 0;
    return Status == 0;
  }

  pid_t Process = 0;
};

} // namespace

std::optional<std::vector<std::string>>
ForkedWorkerPool::run(const std::function<std::optional<std::string>(TaskQueue &)> &Work,
                      const std::function<bool(uint64_t)> &Poll) {
  void *Memory =
      mmap(nullptr, sizeof(SharedQueue), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (Memory == MAP_FAILED) return std::nullopt;
  const auto Unmap = [](SharedQueue *Queue) { munmap(Queue, sizeof *Queue); };
  const std::unique_ptr<SharedQueue, decltype(Unmap)> Queue(new (Memory) SharedQueue(Size), Unmap);

  std::vector<Worker> Workers(Size);
  for (Worker &W : Workers)
    if (!W.start([&] { return Work(*Queue); })) return std::nullopt;

  std::vector<pollfd> Pipes(Size);
  while (std::ranges::any_of(Workers, [](const Worker &W) { return W.Pipe >= 0; })) {
    for (unsigned I = 0; I < Size; ++I) Pipes[I] = {Workers[I].Pipe, POLLIN, 0};
    poll(Pipes.data(), Pipes.size(), PollMilliseconds);
    if (!Poll(Queue->executions())) return std::nullopt;
    for (unsigned I = 0; I < Size; ++I)
      if (Pipes[I].revents != 0 && !Workers[I].receive()) return std::nullopt;
  }
  std::vector<std::string> Reports;
  Reports.reserve(Size);
  for (Worker &W : Workers) Reports.push_back(std::move(W.Report));
  return Reports;
}

} // namespace unfence
