// Enumerates mixes of calls, and the ways to spread a mix over threads.
#include "checker/refinement/Library.h"

#include <algorithm>

namespace unfence {
namespace {

class ClientEnumerator {
public:
  ClientEnumerator(const LibraryInfo &Library, Mix Calls, bool Share,
                   const std::function<bool(const Client &)> &Visit)
      : Ops(Library.Ops), Left(std::move(Calls)), Share(Share), Visit(Visit) {
    for (unsigned Op = 0; Op < Ops.size(); ++Op)
      if (Left[Op] > 0 && !Ops[Op].Thread.empty() && std::ranges::count(Named, Ops[Op].Thread) == 0)
        Named.push_back(Ops[Op].Thread);
  }

  /// The named threads come first, then the others in ascending order of their sequences.
  bool nextThread() {
    if (std::ranges::all_of(Left, [](unsigned Count) { return Count == 0; })) return emit();
    Threads.emplace_back();
    const bool Continue = extend();
    Threads.pop_back();
    return Continue;
  }

private:
  bool extend() {
    const size_t Current = Threads.size() - 1;
    const bool IsNamed = Current < Named.size();
    bool MayEnd = !Threads[Current].empty();
    for (unsigned Op = 0; Op < Ops.size(); ++Op) {
      const bool Own = IsNamed && Ops[Op].Thread == Named[Current];
      const bool Free = Ops[Op].Thread.empty() && (Share || (!IsNamed && Threads[Current].empty()));
      if (Left[Op] == 0 || !(Own || Free)) continue;
      if (Own) MayEnd = false;
      --Left[Op];
      Threads[Current].push_back(Op);
      const bool Continue = extend();
      Threads[Current].pop_back();
      ++Left[Op];
      if (!Continue) return false;
    }
    if (Current > Named.size() && Threads[Current] < Threads[Current - 1]) MayEnd = false;
    return !MayEnd || nextThread();
  }

  bool emit() {
    Client Result;
    for (size_t T = 0; T < Threads.size(); ++T)
      for (const unsigned Op : Threads[T]) Result.push_back({Op, 0, ThreadId(T + 1)});
    return Visit(Result);
  }

  const std::vector<OpInfo> &Ops;
  Mix Left;
  bool Share;
  const std::function<bool(const Client &)> &Visit;
  std::vector<std::string> Named;
  std::vector<std::vector<unsigned>> Threads;
};

bool fillMix(Mix &Calls, size_t Op, unsigned Left, const std::function<bool(const Mix &)> &Visit) {
  if (Op + 1 == Calls.size()) {
    Calls[Op] = Left;
    return Visit(Calls);
  }
  for (unsigned Count = Left + 1; Count-- > 0;) {
    Calls[Op] = Count;
    if (!fillMix(Calls, Op + 1, Left - Count, Visit)) return false;
  }
  return true;
}

} // namespace

std::vector<std::string> threadNames(const std::vector<OpInfo> &Ops) {
  std::vector<std::string> Names;
  for (const OpInfo &Op : Ops)
    if (!Op.Thread.empty() && std::ranges::count(Names, Op.Thread) == 0) Names.push_back(Op.Thread);
  return Names;
}

bool forEachMix(size_t NumOps, unsigned NumCalls, const std::function<bool(const Mix &)> &Visit) {
  Mix Calls(NumOps);
  return NumOps == 0 || fillMix(Calls, 0, NumCalls, Visit);
}

bool forEachClient(const LibraryInfo &Library, const Mix &Calls, bool ThreadsHaveIdentity,
                   const std::function<bool(const Client &)> &Visit) {
  return ClientEnumerator(Library, Calls, ThreadsHaveIdentity, Visit).nextThread();
}

} // namespace unfence
