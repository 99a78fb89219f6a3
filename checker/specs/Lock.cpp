// `mutex()` and `rwlock()`. A call is a lock, a critical section and an unlock. The race detector
// checks the sections for exclusion and synchronisation; this checks waiting and failed tries.
#include "checker/specs/Arguments.h"
#include "checker/specs/Sequential.h"

namespace unfence {
namespace {

/// The latest writer, or all the readers since it.
struct Holders {
  CallSet Calls = 0;
  bool Exclusive = false;
};

class LockSpec final : public SequentialSpec<Holders> {
public:
  explicit LockSpec(SpecBinder &Bind) : Roles(Bind.Library.Ops.size()) {
    bindSide(Bind, "", Section::Exclusive);
    if (Bind.Library.Spec == "rwlock") bindSide(Bind, "_shared", Section::Shared);
    MayFail = Bind.flag("may_fail");
    Assumptions.emplace_back(
        "a thread that holds the lock releases it without waiting for another");
  }

  [[nodiscard]] std::string complaint() const override {
    return "a try fails although no other call can be holding the lock; .may_fail() allows that";
  }
  [[nodiscard]] bool isSecondHalf(unsigned Op) const override {
    return Roles[Op].Enters == Section::None;
  }

  bool forEachInstance(const Client &Shape, const ClientVisitor &Visit) const override {
    Client Calls = Shape;
    for (PlannedCall &Call : Calls) {
      Call.Enters = Roles[Call.Op].Enters;
      Call.Unlock = Roles[Call.Op].Unlock;
    }
    return Visit(Calls);
  }

  [[nodiscard]] OpRole roleOf(unsigned Op, const OpInfo &) const override { return Roles[Op]; }
  [[nodiscard]] std::optional<Objection> review(const LongHistory &H) const override {
    return Objection::anyHang(H);
  }
  [[nodiscard]] std::unique_ptr<Spec> after(const WindowHistory &) const override {
    return std::make_unique<LockSpec>(*this);
  }

private:
  void bindSide(SpecBinder &Bind, const std::string &Suffix, Section Enters) {
    const unsigned Lock = Bind.optionalOp("lock" + Suffix, {false, {ResultType::Void}});
    const unsigned Try = Bind.optionalOp("try_lock" + Suffix, {false, {ResultType::Bool}});
    if (Lock == NoOp && Try == NoOp)
      Bind.reject(Bind.Library.Spec + "() needs an op named 'lock" + Suffix + "' or 'try_lock" +
                  Suffix + "'");
    const unsigned Unlock = Bind.op("unlock" + Suffix, {false, {ResultType::Void}});
    for (const unsigned Op : {Lock, Try}) {
      if (Op == NoOp || Unlock == NoOp) continue;
      Roles[Op] = {.Enters = Enters, .Unlock = Unlock};
      const std::vector<OpInfo> &Ops = Bind.Library.Ops;
      if (!Ops[Unlock].Thread.empty() && Ops[Unlock].Thread != Ops[Op].Thread)
        Bind.reject("op '" + Ops[Unlock].Name + "' must be on the thread of '" + Ops[Op].Name +
                    "'");
    }
  }

  [[nodiscard]] Holders initial() const override { return {}; }
  [[nodiscard]] bool blocks(const Holders &, const History &, unsigned) const override {
    return false;
  }

  bool step(Holders &S, const History &H, unsigned Call) const override {
    const bool Exclusive = Roles[H.Calls[Call].Op].Enters == Section::Exclusive;
    const CallSet Rivals = Exclusive || S.Exclusive ? S.Calls : 0;
    if (failed(H.Results[Call])) {
      // It falls within a rival's section, unless the client puts it after the unlock.
      bool HasCause = MayFail;
      forEachCall(Rivals, [&](unsigned Rival) { HasCause |= !H.Precedes(Rival, Call); });
      return HasCause;
    }
    S = {CallSet((S.Calls & ~Rivals) | only(Call)), Exclusive};
    return true;
  }

  [[nodiscard]] CallMatrix sensitiveEdges(const History &H) const override {
    CallSet Failed = 0;
    forEachCall(MayFail ? 0 : H.Finished, [&](unsigned Call) {
      if (failed(H.Results[Call])) Failed |= only(Call);
    });
    CallMatrix Edges;
    forEachCall(H.Finished & ~Failed, [&](unsigned Holder) { Edges.row(Holder) = Failed; });
    return Edges;
  }

  std::vector<OpRole> Roles;
  bool MayFail = false;
};

const RegisterSpec Mutex("mutex", construct<LockSpec>), RwLock("rwlock", construct<LockSpec>);

} // namespace
} // namespace unfence
