// What a long run of a queue, stack, bag or deque is held to: each item comes out at most once, is
// handed over, is not lost, and does not overtake one that happens-before puts ahead of it.
#include "checker/specs/Collection.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace unfence {
namespace {

constexpr uint32_t NoLongCall = ~0U;

class ItemReview {
public:
  ItemReview(const Collection &Rules, const LongHistory &H)
      : Rules(Rules), H(H), TakerOf(H.Calls.size(), NoLongCall),
        PusherOf(H.Calls.size(), NoLongCall) {}

  std::optional<Objection> run() {
    if (std::optional<Objection> Found = findFullOrStuck()) return Found;
    if (H.Excused.SmallArguments) return std::nullopt;
    if (std::optional<Objection> Found = match()) return Found;
    if (std::optional<Objection> Found = findOvertaking()) return Found;
    if (std::optional<Objection> Found = findBuried()) return Found;
    return Rules.MayFail ? findNeverReturned() : findLost();
  }

private:
  [[nodiscard]] bool isPush(uint32_t Call) const { return H.Calls[Call].Op == Rules.Push; }

  [[nodiscard]] std::optional<Objection> findFullOrStuck() const {
    const bool MayBeFull = Rules.Capacity || H.Excused.GetsFull;
    auto Size = std::ssize(Rules.Values.Present);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      if (H.Calls[Call].succeeded()) Size += isPush(Call) ? 1 : -1;
      if (isPush(Call) && failed(H.Calls[Call].Result) && !MayBeFull && !Rules.MayFail)
        return Objection{
            Objection::Kind::Full, "a push fails, and the spec has no capacity", {Call}};
    }
    for (const uint32_t Call : H.stuckCalls()) {
      if (!Rules.role(H.Calls[Call].Op).MayWait) return Objection::hang({Call});
      if (!isPush(Call) ? Size > 0 : Size < Rules.Capacity.value_or(1))
        return Objection::hang({Call});
      if (isPush(Call) && !MayBeFull)
        return Objection{
            Objection::Kind::Full, "a push waits for ever, and the spec has no capacity", {Call}};
    }
    return std::nullopt;
  }

  std::optional<Objection> match() {
    std::unordered_map<int64_t, uint32_t> Pushes;
    std::unordered_map<int64_t, int> Prefilled;
    for (const int64_t Item : Rules.Values.Present) ++Prefilled[Item];
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call)
      if (isPush(Call) && !failed(H.Calls[Call].Result)) Pushes[H.Calls[Call].Argument] = Call;
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      if (isPush(Call) || !H.Calls[Call].succeeded()) continue;
      const auto Push = Pushes.find(H.Calls[Call].Result.Number);
      if (Push == Pushes.end()) {
        if (Prefilled[H.Calls[Call].Result.Number]-- > 0) continue;
        return Objection{
            Objection::Kind::Value, "a call returns a value that was not in the object", {Call}};
      }
      if (const uint32_t First = std::exchange(TakerOf[Push->second], Call); First != NoLongCall)
        return Objection{
            Objection::Kind::Value, "an item is taken twice", {Push->second, First, Call}};
      if (!H.synchronises(Push->second, Call)) return Objection::handOver(Push->second, Call);
      PusherOf[Call] = Push->second;
    }
    return std::nullopt;
  }

  /// One thread takes two items from the old end, the later one first.
  [[nodiscard]] std::optional<Objection> findOvertaking() const {
    // For each taking and each pushing thread, the taken item whose push had seen most of the
    // latter.
    std::vector<uint32_t> Latest(size_t{H.NumThreads} * H.NumThreads, NoLongCall);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      const uint32_t Item = PusherOf[Call];
      if (Item == NoLongCall ||
          (Rules.Takes != Discipline::Queue && H.Calls[Call].Op != Rules.Steal))
        continue;
      uint32_t *Own = &Latest[size_t{indexOf(H.Calls[Call].Thread)} * H.NumThreads];
      if (const uint32_t Later = Own[indexOf(H.Calls[Item].Thread)];
          Later != NoLongCall && H.precedes(Item, Later))
        return Objection{Objection::Kind::Result,
                         "an item overtakes one that was pushed before it",
                         {Item, Later, TakerOf[Later], Call}};
      for (unsigned T = 1; T < H.NumThreads; ++T)
        if (Own[T] == NoLongCall ||
            H.seenAtStart(Own[T], ThreadId(T)) < H.seenAtStart(Item, ThreadId(T)))
          Own[T] = Item;
    }
    return std::nullopt;
  }

  /// One thread pushes two items, and then pops them from the new end, the older one first.
  [[nodiscard]] std::optional<Objection> findBuried() const {
    if (Rules.Takes != Discipline::Stack && Rules.Takes != Discipline::Deque) return std::nullopt;
    const auto PoppedByPusher = [&](uint32_t Item) {
      const uint32_t Taker = TakerOf[Item];
      return Taker != NoLongCall && H.Calls[Taker].Op == Rules.Pop &&
             H.Calls[Taker].Thread == H.Calls[Item].Thread;
    };
    std::vector<std::vector<uint32_t>> Piles(H.NumThreads);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      std::vector<uint32_t> &Own = Piles[indexOf(H.Calls[Call].Thread)];
      if (PoppedByPusher(Call)) Own.push_back(Call);
      const uint32_t Item = PusherOf[Call];
      if (Item == NoLongCall || !PoppedByPusher(Item) || Own.empty()) continue;
      if (Own.back() != Item)
        return Objection{Objection::Kind::Result,
                         "an item is popped from below one that was pushed after it",
                         {Item, Own.back(), TakerOf[Own.back()], Call}};
      Own.pop_back();
    }
    return std::nullopt;
  }

  /// A pop finds nothing after the push of an item that no call ever takes.
  [[nodiscard]] std::optional<Objection> findLost() const {
    std::vector<uint32_t> LastEmpty(H.NumThreads, NoLongCall);
    for (uint32_t Call = 0; Call < H.Calls.size(); ++Call) {
      const LongCall &Made = H.Calls[Call];
      // It may yet take the item.
      if (!isPush(Call) && !Made.hasReturned()) return std::nullopt;
      if (!isPush(Call) && failed(Made.Result) && (Made.Op == Rules.Pop || !Rules.StealMayFail))
        LastEmpty[indexOf(Made.Thread)] = Call;
    }
    std::erase(LastEmpty, NoLongCall);
    for (uint32_t Item = 0; Item < H.Calls.size(); ++Item)
      for (const uint32_t Empty : LastEmpty)
        if (isPush(Item) && H.Calls[Item].succeeded() && TakerOf[Item] == NoLongCall &&
            H.precedes(Item, Empty))
          return Objection{Objection::Kind::Result,
                           "a call finds the object empty, though an earlier item was never taken",
                           {Item, Empty}};
    return std::nullopt;
  }

  /// The run ends with many removes that fail, one at a time, while an item is left.
  [[nodiscard]] std::optional<Objection> findNeverReturned() const {
    if (H.Calls.size() < RemoveRetries) return std::nullopt;
    const uint32_t First = H.Calls.size() - RemoveRetries, Last = H.Calls.size() - 1;
    auto NumLeft = std::ssize(Rules.Values.Present);
    std::vector<uint32_t> Shown;
    for (uint32_t Call = 0; Call <= Last; ++Call) {
      const LongCall &Made = H.Calls[Call];
      // A push that waits for room changes nothing, but a pop might yet take the item.
      if (!Made.hasReturned() && isPush(Call) && Call < First) continue;
      if (!Made.hasReturned() || (Call >= First && (isPush(Call) || Made.succeeded())) ||
          (Call < Last && Made.ReturnStep > H.Calls[std::max(Call + 1, First)].StartStep))
        return std::nullopt;
      if (!Made.succeeded()) continue;
      NumLeft += isPush(Call) ? 1 : -1;
      if (isPush(Call) && TakerOf[Call] == NoLongCall && Shown.empty()) Shown.push_back(Call);
    }
    if (NumLeft <= 0) return std::nullopt;
    Shown.push_back(Last);
    return Objection{Objection::Kind::Result, lostItemMessage(RemoveRetries), Shown,
                     RemoveRetries - 1};
  }

  const Collection &Rules;
  const LongHistory &H;
  /// By the number of a push, and of a pop.
  std::vector<uint32_t> TakerOf, PusherOf;
};

} // namespace

std::optional<Objection> Collection::reviewItems(const LongHistory &H) const {
  return ItemReview(*this, H).run();
}

} // namespace unfence
