// For specs that are code: remembers what each sequence of calls gives.
#ifndef UNFENCE_CHECKER_SPECS_RUNTREE_H
#define UNFENCE_CHECKER_SPECS_RUNTREE_H

#include "checker/specs/Sequential.h"

namespace unfence {

/// One sequence of calls.
struct RunNode {
  LastCall Last;
  /// By the op and the argument of one more call.
  std::map<std::pair<unsigned, int>, std::unique_ptr<RunNode>> Children;

  std::unique_ptr<RunNode> &child(const PlannedCall &Call) {
    return Children[{Call.Op, Call.Argument}];
  }
  [[nodiscard]] bool waits() const { return Last.Result.What == Returned::Kind::Pending; }
};

struct RunPath {
  RunNode *End = nullptr;
  std::array<uint8_t, MaxCalls> Calls{};
  uint8_t Size = 0;
};

class RunTreeSpec : public SequentialSpec<RunPath> {
public:
  [[nodiscard]] bool reviewsResults() const override { return false; }
  /// Whether a call should wait depends on the order in which all the others took effect.
  [[nodiscard]] bool reviewsHangs() const override { return false; }

protected:
  /// The path with one more call, or null if what that gives cannot be known.
  [[nodiscard]] virtual RunNode *follow(const RunPath &Path, const History &H,
                                        unsigned Call) const = 0;

  /// A copy of the spec for a window takes a new one.
  std::shared_ptr<RunNode> Root = std::make_shared<RunNode>();

private:
  [[nodiscard]] RunPath initial() const final { return {Root.get()}; }

  bool step(RunPath &Path, const History &H, unsigned Call) const final {
    RunNode *Next = follow(Path, H, Call);
    if (!Next || Next->waits() || !gives(H, Call, Next->Last.Result)) return false;
    Path.End = Next;
    Path.Calls[Path.Size++] = Call;
    CallSet Sources = 0;
    forEachCall(Next->Last.Sources, [&](unsigned Place) { Sources |= only(Path.Calls[Place]); });
    return allSynchronise(H, Sources, Call);
  }

  [[nodiscard]] bool blocks(const RunPath &Path, const History &H, unsigned Call) const final {
    const RunNode *Next = follow(Path, H, Call);
    return Next && Next->waits();
  }
};

} // namespace unfence

#endif
