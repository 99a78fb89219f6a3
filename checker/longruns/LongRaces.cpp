// Follows checker/models/LoadBuffering.cpp, with a clock in place of each set of reads.
#include "checker/longruns/LongRaces.h"

#include "checker/verify/Stepper.h"

#include <algorithm>
#include <array>
#include <set>

namespace unfence {
namespace {

/// For each thread, how many of its reads are in the set.
struct ReadClock : std::array<int32_t, MaxLongRunThreads> {
  void join(const ReadClock Other) {
    for (unsigned T = 0; T < size(); ++T) (*this)[T] = std::max((*this)[T], Other[T]);
  }
};

/// The reads of one thread that a path has left happens-before from, and where it did so.
struct Exits {
  int32_t Latest = 0;
  LocationId Where{};
  /// By way of any other location.
  int32_t Elsewhere = 0;

  void join(const Exits &Other) {
    const int32_t Lesser = Where == Other.Where ? 0 : std::min(Latest, Other.Latest);
    Elsewhere = std::max({Elsewhere, Other.Elsewhere, Lesser});
    if (Other.Latest <= Latest) return;
    Latest = Other.Latest;
    Where = Other.Where;
  }
  [[nodiscard]] int32_t avoiding(LocationId L) const { return Where == L ? Elsewhere : Latest; }
};
using LooseReads = std::array<Exits, MaxLongRunThreads>;

/// What a write releases. Only loads get the reads of the updates in its release sequence.
struct ReleasedReads {
  ReadClock ToLoads, ToUpdates;

  void join(const ReleasedReads &Other) {
    ToLoads.join(Other.ToLoads);
    ToUpdates.join(Other.ToUpdates);
  }
};

struct KnownReads {
  ReadClock Before{}, Acquirable{}, Fenced{};

  void read(MemoryOrder Order, const Step &Read, const ReleasedReads &Released) {
    if (!acquires(Order) && Read.Inert) return;
    (acquires(Order) ? Before : Acquirable)
        .join(Read.writes() ? Released.ToUpdates : Released.ToLoads);
  }
  void fence(MemoryOrder Order) {
    if (acquires(Order)) Before.join(Acquirable);
    if (releases(Order)) Fenced = Before;
  }
  [[nodiscard]] ReleasedReads released(MemoryOrder Order, const Step &Write) const {
    if (!releases(Order)) return Write.Inert ? ReleasedReads() : ReleasedReads{Fenced, Fenced};
    ReleasedReads Result{Before, Before};
    if (Write.reads()) --Result.ToUpdates[indexOf(Write.Thread)];
    return Result;
  }
};

class RaceScan {
public:
  /// With `Written` null, no race is new.
  RaceScan(const Timeline &Run, const Assignment &Orders, const Assignment *Written)
      : Run(Run), Orders(Orders), Written(Written), Places(Run.Steps.size(), NoStep),
        LastReaders(Run.Steps.size()) {}

  std::vector<LongRace> run() {
    uint32_t Number = 0;
    for (const Step &Taken : Run.Steps) {
      if (Taken.reads() && Taken.Source != NoStep) LastReaders[Taken.Source] = Number;
      NumThreads = std::max(NumThreads, indexOf(Taken.Thread) + 1);
      ++Number;
    }
    Number = 0;
    for (const Step &Taken : Run.Steps) {
      add(Taken, Number++);
      if (!Races.empty() && Races.back().IsNew) break;
    }
    return std::move(Races);
  }

private:
  struct ThreadSets {
    KnownReads Now, AsWritten;
    LooseReads Loose{};
    ReadClock Follows{}, Weakened{}, Open{}, Opened{};
  };
  /// What a write passes to its readers.
  struct Message {
    ReadClock Before;
    ReleasedReads Released;
    LooseReads Loose;
    ReleasedReads ReleasedAsWritten;
    ReadClock Follows, Weakened;
    ThreadId Thread;
    bool IsUpdate;
  };
  /// The location, the thread, how many reads it made before, and the number of the step.
  using ReadKey = std::tuple<LocationId, unsigned, int32_t, uint32_t>;

  void add(const Step &Taken, uint32_t Number) {
    const unsigned T = indexOf(Taken.Thread);
    ThreadSets &Own = Threads[T];
    if (Taken.reads()) Own.Now.Before[T] = Own.AsWritten.Before[T] = ++Own.Follows[T];
    if (Taken.reads() || Taken.writes()) return addAccess(Taken, Number, Own);
    if (Taken.What == Step::Kind::Fence) {
      Own.Now.fence(Taken.Order.under(Orders));
      if (!Written) return;
      Own.AsWritten.fence(Taken.Order.under(*Written));
      if (Taken.Order.under(Orders) != MemoryOrder::Relaxed) Own.Open = Own.Opened = {};
      if (Taken.Order.under(*Written) != MemoryOrder::Relaxed) Own.Opened = Own.Open;
    } else if (Taken.What == Step::Kind::Spawn) {
      synchronise(Threads[Taken.Source], Own);
    } else if (Taken.What == Step::Kind::Join) {
      synchronise(Own, Threads[Taken.Source]);
    }
  }

  void synchronise(ThreadSets &To, const ThreadSets &From) const {
    To.Now.Before.join(From.Now.Before);
    To.AsWritten.Before.join(From.AsWritten.Before);
    To.Follows.join(From.Follows);
    To.Weakened.join(From.Weakened);
    for (unsigned T = 0; T < NumThreads; ++T) To.Loose[T].join(From.Loose[T]);
  }

  void addAccess(const Step &Access, uint32_t Number, ThreadSets &Own) {
    const MemoryOrder Now = Access.Order.under(Orders);
    const MemoryOrder Was = Written ? Access.Order.under(*Written) : Now;
    // An update keeps its own order, so this comes before its read.
    ReadClock Weakened{};
    if (Written && Access.writes() && !releases(Now))
      Weakened = releases(Was) ? Own.Open : Own.Opened;

    if (Access.What == Step::Kind::FailedCas) lookForRaces(Access, Number, Own, Own.Weakened);

    const bool HasSource = Access.reads() && Access.Source != NoStep;
    if (Access.reads())
      read(Access, Now, Was, HasSource ? &Messages[Places[Access.Source]] : nullptr, Own);
    if (Access.writes()) {
      if (Written) Weakened.join(Own.Weakened);
      lookForRaces(Access, Number, Own, Weakened);
    }
    if (LastReaders[Number] != 0) {
      Message &Made = Messages[Places[Number] = allocate()];
      const Message *Continued = HasSource ? &Messages[Places[Access.Source]] : nullptr;
      Made.Thread = Access.Thread;
      Made.IsUpdate = Access.reads();
      Made.Before = Own.Now.Before;
      Made.Released = Own.Now.released(Now, Access);
      if (Continued) Made.Released.join(Continued->Released);
      for (unsigned T = 0; T < NumThreads; ++T) {
        Exits &Left = Made.Loose[T] = Own.Loose[T];
        if (Left.Elsewhere <= Made.Before[T]) Left.Elsewhere = 0;
        if (Left.Latest <= Made.Before[T]) Left.Latest = 0;
      }
      if (Written) {
        Made.ReleasedAsWritten = Own.AsWritten.released(Was, Access);
        if (Continued) Made.ReleasedAsWritten.join(Continued->ReleasedAsWritten);
        Made.Follows = Own.Follows;
        Made.Weakened = Weakened;
      }
    }
    if (HasSource && LastReaders[Access.Source] == Number) Free.push_back(Places[Access.Source]);
  }

  void read(const Step &Access, MemoryOrder Now, MemoryOrder Was, const Message *Source,
            ThreadSets &Own) const {
    const bool IsExternal = Source && Source->Thread != Access.Thread;
    if (Source) Own.Now.read(Now, Access, Source->Released);
    for (unsigned T = 0; T < NumThreads && IsExternal; ++T) {
      if (Source->Loose[T].Latest > Own.Now.Before[T]) Own.Loose[T].join(Source->Loose[T]);
      // An update's own read is no read of another location.
      if (const int32_t Left =
              Source->Before[T] - int{Source->IsUpdate && T == indexOf(Source->Thread)};
          Left > Own.Now.Before[T])
        Own.Loose[T].join({Left, Access.Location, 0});
    }
    if (!Written) return;
    if (Source) Own.AsWritten.read(Was, Access, Source->ReleasedAsWritten);
    ReadClock Entered = IsExternal ? Source->Follows : ReadClock();
    Entered[indexOf(Access.Thread)] = Own.Follows[indexOf(Access.Thread)];
    Own.Follows.join(Entered);
    if (IsExternal) Own.Weakened.join(Source->Weakened);
    if (acquires(Now)) return;
    Own.Open.join(Entered);
    if (acquires(Was)) Own.Opened.join(Entered);
  }

  void lookForRaces(const Step &Write, uint32_t Number, const ThreadSets &Own,
                    const ReadClock &Weakened) {
    for (unsigned T = 0; T < NumThreads; ++T) {
      const int32_t From = Own.Now.Before[T], To = Own.Loose[T].avoiding(Write.Location);
      if (To <= From) continue;
      const auto Last = std::ranges::lower_bound(reads(), ReadKey(Write.Location, T, To, 0));
      const auto First =
          std::find_if(std::ranges::lower_bound(reads(), ReadKey(Write.Location, T, From, 0)), Last,
                       [&](const ReadKey &Key) {
                         return Write.writes() || Run.Steps[std::get<3>(Key)].writes();
                       });
      if (First == Last) continue;
      const uint32_t Read = std::get<3>(*First);
      const bool IsNew =
          Written && std::get<2>(*First) < std::max(Own.AsWritten.Before[T], Weakened[T]);
      if (IsNew || Named.emplace(Run.Steps[Read].Point, Write.Point).second)
        Races.push_back({Read, Number, IsNew});
      if (IsNew) return;
    }
  }

  /// Sorted. Most runs never need them.
  const std::vector<ReadKey> &reads() {
    if (!Reads.empty()) return Reads;
    uint32_t Number = 0;
    ReadClock Counts{};
    for (const Step &Taken : Run.Steps) {
      const unsigned T = indexOf(Taken.Thread);
      if (Taken.reads()) Reads.emplace_back(Taken.Location, T, Counts[T]++, Number);
      ++Number;
    }
    std::ranges::sort(Reads);
    return Reads;
  }

  uint32_t allocate() {
    if (Free.empty()) {
      Free.push_back(Messages.size());
      Messages.emplace_back();
    }
    const uint32_t Place = Free.back();
    Free.pop_back();
    return Place;
  }

  const Timeline &Run;
  const Assignment &Orders;
  const Assignment *Written;
  unsigned NumThreads = 0;
  std::array<ThreadSets, MaxLongRunThreads> Threads{};
  /// For each write: its place in `Messages`, which it keeps until the last step that reads it.
  std::vector<uint32_t> Places, LastReaders;
  std::deque<Message> Messages;
  std::vector<uint32_t> Free;
  std::vector<ReadKey> Reads;
  std::set<std::pair<PointId, PointId>> Named;
  std::vector<LongRace> Races;
};

} // namespace

std::vector<LongRace> findRaces(const Timeline &Run, const Assignment &Orders,
                                const Assignment &Written) {
  std::vector<LongRace> Races = RaceScan(Run, Orders, nullptr).run();
  return Races.empty() || Orders == Written ? Races : RaceScan(Run, Orders, &Written).run();
}

} // namespace unfence
