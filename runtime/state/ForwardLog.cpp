// Unlinks the records that newer ones supersede, and moves the rest into the gaps.
#include "runtime/state/ForwardLog.h"

namespace unfence {

/// A `Sync` record is in no list, and a long run makes none, so that kind marks a gap.
constexpr AccessKind Gap = AccessKind::Sync;

void ForwardLog::dropSuperseded(ThreadId T, Record &Newer, RecordRef CompactEnd) {
  for (RecordRef *Link = &Newer.Next; *Link != 0;) {
    const RecordRef Ref = *Link;
    Record &Older = Log[Ref];
    if (AccessLog::threadOf(Ref) != T || Older.Kind != Newer.Kind ||
        (Older.Mask & ~Newer.Mask) != 0) {
      Link = &Older.Next;
      continue;
    }
    *Link = Older.Next;
    Older.Kind = Gap;
    if (Ref >= CompactEnd) continue;
    Gaps[indexOf(T)].push_back(Ref);
    // It has dropped all that this would. The rest may be long: the set-up's records stay.
    if (Older.Mask == Newer.Mask) return;
  }
}

void ForwardLog::compact(ThreadId T) {
  const RecordRef Begin = AccessLog::beginOf(T) + NumCompact[indexOf(T)];
  const RecordRef End = Log.endOf(T);
  for (RecordRef Ref = End; Ref-- > Begin;)
    if (Log[Ref].Kind != Gap) dropSuperseded(T, Log[Ref], Begin);

  std::vector<RecordRef> &Free = Gaps[indexOf(T)];
  RecordRef NewEnd = Begin;
  for (RecordRef Ref = Begin; Ref < End; ++Ref) {
    if (Log[Ref].Kind == Gap) continue;
    const RecordRef Place = Free.empty() ? NewEnd++ : Free.back();
    if (!Free.empty()) Free.pop_back();
    Log.linkTo(Ref) = Place;
    Log[Place] = Log[Ref];
  }
  Log.Ends[indexOf(T)] = NewEnd;
  NumCompact[indexOf(T)] = NewEnd - AccessLog::beginOf(T);
}

void ForwardLog::settle() {
  // Atomics were written through to memory, so each starts a new life. Writes stay for the frees.
  for (const Original &Entry : Touched) {
    Cell &Known = Log.cell(Entry.Word);
    Known.Reads = Known.Atomics = 0;
    for (RecordRef Ref = Known.Writes; Ref != 0; Ref = Log[Ref].Next) Log[Ref].Epoch = BeforeAll;
  }
}

void ForwardLog::restore() {
  for (size_t I = Touched.size(); I-- > 0;) {
    const auto [Word, Bytes] = Touched[I];
    Log.cell(Word) = {};
    // A constant can be read atomically, and must not be written.
    if (const uintptr_t Address = Log.Space.addressOf(Word); loadWord(Address) != Bytes)
      storeBytes(Address, 0xFF, Bytes);
  }
  Touched.clear();
  for (unsigned T = 0; T < MaxThreads; ++T) {
    Log.Ends[T] = AccessLog::beginOf(ThreadId(T));
    NumCompact[T] = 0;
    Gaps[T].clear();
  }
}

} // namespace unfence
