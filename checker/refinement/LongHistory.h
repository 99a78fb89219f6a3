// A run of thousands of calls, seen from outside the library, and what a spec can say about it.
#ifndef UNFENCE_CHECKER_REFINEMENT_LONGHISTORY_H
#define UNFENCE_CHECKER_REFINEMENT_LONGHISTORY_H

#include "checker/refinement/Library.h"

#include <span>
#include <string>
#include <vector>

namespace unfence {

/// How a long client should use an op.
struct OpRole {
  /// On the number of items that the object holds, if the call succeeds.
  enum class Effect : uint8_t { None, Adds, Removes };
  Effect Does = Effect::None;
  /// It may wait until an op with another effect is called.
  bool MayWait = false;
  /// As in `PlannedCall`.
  Section Enters = Section::None;
  unsigned Unlock = 0;
};

/// Whether a call found the object empty or full, or else gave up.
inline bool failed(const Returned &Result) {
  return Result.What == Returned::Kind::Empty ||
         (Result.What == Returned::Kind::Bool && Result.Number == 0);
}

/// What long clients cannot be held to, because it goes wrong even one call at a time.
struct Leniency {
  /// The library carries only small numbers, so arguments repeat and results say nothing.
  bool SmallArguments = false;
  /// The object gets full, though the spec has no capacity.
  bool GetsFull = false;
};

struct LongCall : PlannedCall {
  Returned Result;
  /// Its first and last steps, by their numbers in its thread and in the whole run.
  uint32_t StartIndex = 0, ReturnIndex = 0, StartStep = 0, ReturnStep = 0;
  /// It starts after every call that has returned, because the client says so.
  bool AfterAll = false;

  [[nodiscard]] bool hasReturned() const { return Result.What != Returned::Kind::Pending; }
  [[nodiscard]] bool succeeded() const { return hasReturned() && !failed(Result); }
};

/// Calls are numbered in the order in which they started.
struct LongHistory {
  std::vector<LongCall> Calls;
  /// For each call and each of `NumThreads` threads, how many steps of that thread happen before
  /// the call's start, and before its return.
  std::vector<uint32_t> StartViews, ReturnViews;
  unsigned NumThreads = 0;
  /// The calls that have not returned never will.
  bool IsStuck = false;
  Leniency Excused;

  [[nodiscard]] uint32_t seenAtStart(uint32_t Call, ThreadId T) const {
    return StartViews[size_t{Call} * NumThreads + indexOf(T)];
  }
  /// The start of the first happens before the return of the second.
  [[nodiscard]] bool synchronises(uint32_t A, uint32_t B) const {
    return Calls[A].StartIndex < ReturnViews[size_t{B} * NumThreads + indexOf(Calls[A].Thread)];
  }
  /// The return of the first happens before the start of the second.
  [[nodiscard]] bool precedes(uint32_t A, uint32_t B) const {
    return Calls[A].hasReturned() &&
           (Calls[B].AfterAll ? Calls[A].ReturnStep < Calls[B].StartStep
                              : Calls[A].ReturnIndex < seenAtStart(B, Calls[A].Thread));
  }
  /// The calls that wait for ever.
  [[nodiscard]] std::vector<uint32_t> stuckCalls() const {
    std::vector<uint32_t> Stuck;
    for (uint32_t Call = 0; IsStuck && Call < Calls.size(); ++Call)
      if (!Calls[Call].hasReturned()) Stuck.push_back(Call);
    return Stuck;
  }
};

/// Why a long history is wrong.
struct Objection {
  enum class Kind : uint8_t {
    Result,    ///< Against the order of the calls, or an item is lost.
    Value,     ///< A call returns what no call gave it, or what another has taken.
    HandOver,  ///< The first call does not synchronise with the second.
    AsWritten, ///< Likewise, where only the orders as written say that it should.
    Full,      ///< A call finds the object full, and the spec has no capacity.
    Hang,
  };
  Kind What = Kind::Result;
  std::string Message;
  /// Those that show it. The last is the one at fault.
  std::vector<uint32_t> Calls;
  /// So many calls before that one only repeat it, and do not count towards the client's length.
  uint32_t NumRetries = 0;

  static Objection handOver(uint32_t From, uint32_t To) {
    return {Kind::HandOver, "a value is handed over without synchronisation", {From, To}};
  }
  static Objection hang(std::vector<uint32_t> Calls) {
    return {Kind::Hang, "a call waits for ever where the spec lets it return", std::move(Calls)};
  }
  /// For a spec in which no call waits for ever.
  static std::optional<Objection> anyHang(const LongHistory &H) {
    std::vector<uint32_t> Stuck = H.stuckCalls();
    return Stuck.empty() ? std::nullopt : std::optional(hang(std::move(Stuck)));
  }
};

/// The calls that lead to a window. They ran in this order, and happen before all in the window.
struct WindowHistory {
  std::span<const LongCall> Calls;
  /// Some of them waited for later ones.
  bool Overlapped = false;
  /// The arguments with which the long run went on.
  std::vector<int> NextArguments;
  Leniency Excused;
};

} // namespace unfence

#endif
