// Specs that a program can call in place of an implementation:
//
//   unfence::object::collection jobs{unfence::spec::queue()};
//
// Each call is one atomic step, and synchronises only as its spec promises.
#ifndef UNFENCE_OBJECT_HPP
#define UNFENCE_OBJECT_HPP

#include "detail/object_state.hpp"
#include "spec.hpp"

#include <optional>

namespace unfence::object {

/// A queue, stack, bag or deque.
class collection {
  using list = detail::number_list;

public:
  explicit collection(const spec::collection &promise) {
    const detail::object_options options(
        promise.declared(),
        {"capacity", "may_fail", "steal_may_fail", "ordered_inserts", "ordered_removes"});
    takes_ = options.is("queue") ? end::oldest : options.is("bag") ? end::any : end::newest;
    capacity_ = options["capacity"];
    may_fail_ = options["may_fail"] != 0;
    steal_may_fail_ = may_fail_ || options["steal_may_fail"] != 0;
    ordered_inserts_ = options["ordered_inserts"] != 0;
    ordered_removes_ = options["ordered_removes"] != 0;
  }

  /// False when full.
  bool push(int value) { return !detail::fails_without_cause(may_fail_) && put(value); }
  std::optional<int> pop() {
    return detail::fails_without_cause(may_fail_) ? std::nullopt : take(takes_);
  }
  std::optional<int> steal() {
    return detail::fails_without_cause(steal_may_fail_) ? std::nullopt : take(end::oldest);
  }
  void wait_push(int value) {
    while (!put(value)) {
    }
  }
  int wait_pop() {
    for (;;)
      if (const std::optional<int> value = take(takes_)) return *value;
  }

private:
  enum class end : unsigned char { oldest, newest, any };

  [[nodiscard]] bool is_full(list items) const {
    return capacity_ != 0 && items.size() >= capacity_;
  }

  bool put(int value) {
    const list before(state_.update([&](detail::wide seen) {
      return is_full(list(seen)) ? seen : list(seen).appended().state();
    }));
    if (is_full(before)) return false;
    if (ordered_inserts_ && before.issued() != 0) items_[before.issued() - 1].receive();
    items_[before.issued()].send(value);
    return true;
  }

  std::optional<int> take(end from) {
    for (;;) {
      const list seen(state_.load());
      if (seen.size() == 0) return std::nullopt;
      const unsigned place = from == end::oldest   ? 0
                             : from == end::newest ? seen.size() - 1
                                                   : __unfence_choose(seen.size());
      if (!state_.step(seen.state(), seen.without(place).state())) continue;
      const int value = items_[seen[place]].receive();
      if (ordered_removes_) {
        removes_.await(seen.issued() - seen.size());
        removes_.release();
      }
      return value;
    }
  }

  detail::object_state state_;
  detail::parcel items_[list::limit];
  detail::signal removes_;
  long long capacity_;
  end takes_;
  bool may_fail_, steal_may_fail_, ordered_inserts_, ordered_removes_;
};

struct queue : collection {
  queue() : collection(spec::queue()) {}
};
struct stack : collection {
  stack() : collection(spec::stack()) {}
};

/// A call that finds a key synchronises with the insert that put it there.
class set {
  using list = detail::number_list;

public:
  bool insert(int key) {
    for (;;) {
      const list seen(state_.load());
      if (const unsigned place = find(seen, key); place < seen.size()) return !found(seen[place]);
      if (!state_.step(seen.state(), seen.appended().state())) continue;
      keys_[seen.issued()].step(0, tagged(key));
      inserts_[seen.issued()].release();
      return true;
    }
  }
  bool remove(int key) {
    for (;;) {
      const list seen(state_.load());
      const unsigned place = find(seen, key);
      if (place == seen.size()) return false;
      if (state_.step(seen.state(), seen.without(place).state())) return found(seen[place]);
    }
  }
  bool contains(int key) {
    const list seen(state_.load());
    const unsigned place = find(seen, key);
    return place < seen.size() && found(seen[place]);
  }

private:
  static detail::wide tagged(int key) { return detail::wide(1) << 32 | static_cast<unsigned>(key); }

  unsigned find(list members, int key) {
    for (unsigned place = 0; place < members.size(); ++place) {
      detail::wide held = 0;
      while ((held = keys_[members[place]].load()) == 0) {
      }
      if (held == tagged(key)) return place;
    }
    return members.size();
  }
  bool found(unsigned number) {
    inserts_[number].await();
    return true;
  }

  detail::object_state state_, keys_[list::limit];
  detail::signal inserts_[list::limit];
};

/// A call synchronises with those that return its value.
class cell {
public:
  explicit cell(int initial = 0) : value_(initial) {}

  int load() { return __atomic_load_n(&value_, __ATOMIC_ACQUIRE); }
  void store(int value) { __atomic_store_n(&value_, value, __ATOMIC_RELEASE); }
  int exchange(int value) { return __atomic_exchange_n(&value_, value, __ATOMIC_ACQ_REL); }

private:
  int value_;
};

/// Promises no synchronisation. `increment` and `decrement` return the old count.
class counter {
public:
  int increment() {
    return static_cast<int>(state_.update([](detail::wide seen) { return seen + 1; }));
  }
  int decrement() {
    return static_cast<int>(state_.update([](detail::wide seen) { return seen - 1; }));
  }
  int read() { return static_cast<int>(state_.load()); }

private:
  detail::object_state state_;
};

/// To unlock it without holding it is a violation.
class mutex {
public:
  void lock() { __unfence_lock(&word_); }
  bool try_lock() { return __unfence_try_lock(&word_) != 0; }
  void unlock() { __unfence_unlock(&word_); }

private:
  unsigned word_ = 0;
};

/// Writers synchronise with everyone, and readers not with each other.
class rwlock {
public:
  bool try_lock() {
    const detail::wide before =
        state_.update([](detail::wide seen) { return is_free(seen) ? seen + writer : seen; });
    if (!is_free(before)) return false;
    write_unlocks_.await(field(before, write_unlock));
    read_unlocks_.await(field(before, read_unlock));
    return true;
  }
  bool try_lock_shared() {
    const detail::wide before = state_.update(
        [](detail::wide seen) { return field(seen, writer) == 0 ? seen + reader : seen; });
    if (field(before, writer) != 0) return false;
    write_unlocks_.await(field(before, write_unlock));
    return true;
  }
  void lock() {
    while (!try_lock()) {
    }
  }
  void lock_shared() {
    while (!try_lock_shared()) {
    }
  }
  void unlock() { leave(writer, write_unlock, write_unlocks_); }
  void unlock_shared() { leave(reader, read_unlock, read_unlocks_); }

private:
  /// The state is four counts of 32 bits.
  static constexpr detail::wide writer = 1, reader = writer << 32, write_unlock = writer << 64,
                                read_unlock = writer << 96;

  static unsigned field(detail::wide state, detail::wide unit) {
    return static_cast<unsigned>(unit == writer         ? state
                                 : unit == reader       ? state >> 32
                                 : unit == write_unlock ? state >> 64
                                                        : state >> 96);
  }
  static bool is_free(detail::wide state) { return static_cast<std::uint64_t>(state) == 0; }

  void leave(detail::wide holder, detail::wide count, detail::signal &unlocks) {
    state_.update([&](detail::wide seen) {
      if (field(seen, holder) == 0)
        __unfence_fail(detail::assertion_failure,
                       "the client unlocks a lock that it does not hold");
      return seen - holder + count;
    });
    unlocks.release();
  }

  detail::object_state state_;
  detail::signal write_unlocks_, read_unlocks_;
};

/// Calls that succeed pair up, return each other's value and synchronise both ways.
class exchanger {
  using list = detail::number_list;

public:
  /// May fail without cause.
  std::optional<int> exchange(int value) {
    if (detail::fails_without_cause(true)) return std::nullopt;
    return partner(value).expect();
  }
  int wait_exchange(int value) { return partner(value).receive(); }

private:
  /// Calls 0 and 1 are partners, then 2 and 3.
  detail::parcel &partner(int value) {
    const list before(
        state_.update([](detail::wide seen) { return list(seen).appended().state(); }));
    offers_[before.issued()].send(value);
    return offers_[before.issued() ^ 1];
  }

  detail::object_state state_;
  detail::parcel offers_[list::limit + 1];
};

} // namespace unfence::object

#endif
