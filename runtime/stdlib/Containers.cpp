// The parts of `std::list`, `std::map`, `std::unordered_map` and `std::make_shared` that are not in
// their headers.
#include "runtime/stdlib/Support.h"

#include <list>
#include <map>
#include <memory>
#include <stddef.h>
#include <typeinfo>
#include <unordered_map>

namespace {

using ListNode = std::__detail::_List_node_base;

void link(ListNode *First, ListNode *Second) {
  First->_M_next = Second;
  Second->_M_prev = First;
}

// A tree's header is red. Its parent is the root, whose parent it is, and its children are the
// first and the last node.
using Node = std::_Rb_tree_node_base;
enum Side : bool { Left, Right };

Side opposite(Side Of) { return Of == Left ? Right : Left; }
Node *&child(Node *Parent, Side At) { return At == Left ? Parent->_M_left : Parent->_M_right; }
Side sideOf(Node *Child) { return Child->_M_parent->_M_left == Child ? Left : Right; }
bool isRed(const Node *N) { return N && N->_M_color == std::_S_red; }
bool isHeader(const Node *N) { return isRed(N) && (!N->_M_parent || N->_M_parent->_M_parent == N); }

Node *farthest(Node *From, Side Towards) {
  while (child(From, Towards)) From = child(From, Towards);
  return From;
}

Node *neighbour(Node *From, Side Towards) {
  if (isHeader(From)) return child(From, opposite(Towards));
  if (child(From, Towards)) return farthest(child(From, Towards), opposite(Towards));
  while (!isHeader(From->_M_parent) && sideOf(From) == Towards) From = From->_M_parent;
  return From->_M_parent;
}

void attach(Node *Parent, Side At, Node *Child) {
  child(Parent, At) = Child;
  if (Child) Child->_M_parent = Parent;
}

/// Hangs `New`, which may be null, where `Old` hangs.
void replace(Node &Header, Node *Old, Node *New) {
  if (Old->_M_parent != &Header) return attach(Old->_M_parent, sideOf(Old), New);
  Header._M_parent = New;
  if (New) New->_M_parent = &Header;
}

/// Moves `Top` down on that side.
void rotate(Node &Header, Node *Top, Side Down) {
  Node *Rising = child(Top, opposite(Down));
  replace(Header, Top, Rising);
  attach(Top, opposite(Down), child(Rising, Down));
  attach(Rising, Down, Top);
}

/// Restores the balance when the subtree on one side of `Parent` has lost a black node.
void repairShortSide(Node &Header, Node *Parent, Side Short) {
  while (Parent != &Header) {
    const Side Long = opposite(Short);
    if (isRed(child(Parent, Long))) {
      std::swap(Parent->_M_color, child(Parent, Long)->_M_color);
      rotate(Header, Parent, Short);
    }
    Node *Sibling = child(Parent, Long);
    if (!isRed(child(Sibling, Long)) && isRed(child(Sibling, Short))) {
      std::swap(Sibling->_M_color, child(Sibling, Short)->_M_color);
      rotate(Header, Sibling, Long);
      Sibling = child(Parent, Long);
    }
    if (isRed(child(Sibling, Long))) {
      std::swap(Parent->_M_color, Sibling->_M_color);
      child(Sibling, Long)->_M_color = std::_S_black;
      return rotate(Header, Parent, Short);
    }
    Sibling->_M_color = std::_S_red;
    if (isRed(Parent)) {
      Parent->_M_color = std::_S_black;
      return;
    }
    Short = sideOf(Parent);
    Parent = Parent->_M_parent;
  }
}

bool isPrime(size_t Number) {
  for (size_t Divisor = 2; Divisor * Divisor <= Number; ++Divisor)
    if (Number % Divisor == 0) return false;
  return true;
}

} // namespace

namespace std {

void __detail::_List_node_base::_M_hook(ListNode *const Position) noexcept {
  link(Position->_M_prev, this);
  link(this, Position);
}

void __detail::_List_node_base::_M_unhook() noexcept { link(_M_prev, _M_next); }

void __detail::_List_node_base::_M_transfer(ListNode *const First, ListNode *const End) noexcept {
  if (this == End || First == End) return;
  ListNode *Last = End->_M_prev;
  link(First->_M_prev, End);
  link(_M_prev, First);
  link(Last, this);
}

void __detail::_List_node_base::_M_reverse() noexcept {
  ListNode *Next = this;
  do {
    std::swap(Next->_M_next, Next->_M_prev);
    Next = Next->_M_prev;
  } while (Next != this);
}

void __detail::_List_node_base::swap(ListNode &First, ListNode &Second) noexcept {
  ListNode Spare{&Spare, &Spare};
  Spare._M_transfer(First._M_next, &First);
  First._M_transfer(Second._M_next, &Second);
  Second._M_transfer(Spare._M_next, &Spare);
}

Node *_Rb_tree_increment(Node *From) noexcept { return neighbour(From, Right); }
Node *_Rb_tree_decrement(Node *From) noexcept { return neighbour(From, Left); }
const Node *_Rb_tree_increment(const Node *From) noexcept {
  return neighbour(const_cast<Node *>(From), Right);
}
const Node *_Rb_tree_decrement(const Node *From) noexcept {
  return neighbour(const_cast<Node *>(From), Left);
}

void _Rb_tree_insert_and_rebalance(const bool OnLeft, Node *New, Node *Parent,
                                   Node &Header) noexcept {
  *New = {_S_red, Parent, nullptr, nullptr};
  if (Parent == &Header) {
    Header._M_parent = Header._M_left = Header._M_right = New;
  } else {
    const Side At = OnLeft ? Left : Right;
    child(Parent, At) = New;
    if (child(&Header, At) == Parent) child(&Header, At) = New;
  }
  for (Node *Red = New; Red->_M_parent != &Header && isRed(Red->_M_parent);) {
    Node *Above = Red->_M_parent;
    Node *Top = Above->_M_parent;
    const Side Heavy = sideOf(Above);
    Top->_M_color = _S_red;
    if (Node *Uncle = child(Top, opposite(Heavy)); isRed(Uncle)) {
      Above->_M_color = Uncle->_M_color = _S_black;
      Red = Top;
      continue;
    }
    if (sideOf(Red) != Heavy) rotate(Header, Above, Heavy);
    child(Top, Heavy)->_M_color = _S_black;
    rotate(Header, Top, opposite(Heavy));
    break;
  }
  Header._M_parent->_M_color = _S_black;
}

Node *_Rb_tree_rebalance_for_erase(Node *const Doomed, Node &Header) noexcept {
  for (const Side End : {Left, Right})
    if (child(&Header, End) == Doomed) child(&Header, End) = neighbour(Doomed, opposite(End));

  // The node that leaves its place has at most one child. If it is not `Doomed`, it takes over.
  Node *Leaving = Doomed->_M_left && Doomed->_M_right ? farthest(Doomed->_M_right, Left) : Doomed;
  Node *Orphan = Leaving->_M_left ? Leaving->_M_left : Leaving->_M_right;
  Node *Parent = Leaving->_M_parent == Doomed ? Leaving : Leaving->_M_parent;
  const Side Short = sideOf(Leaving);
  const bool LosesBlack = !isRed(Leaving);
  replace(Header, Leaving, Orphan);
  if (Leaving != Doomed) {
    replace(Header, Doomed, Leaving);
    attach(Leaving, Left, Doomed->_M_left);
    attach(Leaving, Right, Doomed->_M_right);
    Leaving->_M_color = Doomed->_M_color;
  }
  if (Orphan)
    Orphan->_M_color = _S_black;
  else if (LosesBlack)
    repairShortSide(Header, Parent, Short);
  return Doomed;
}

size_t __detail::_Prime_rehash_policy::_M_next_bkt(size_t Wanted) const {
  if (Wanted == 0) return 1;
  size_t Buckets = Wanted < 2 ? 2 : Wanted;
  while (!isPrime(Buckets)) ++Buckets;
  _M_next_resize = static_cast<size_t>(static_cast<double>(Buckets) * _M_max_load_factor);
  return Buckets;
}

pair<bool, size_t> __detail::_Prime_rehash_policy::_M_need_rehash(size_t Buckets, size_t Elements,
                                                                  size_t Added) const {
  const size_t Needed = _M_bkt_for_elements(Elements + Added);
  if (Needed <= Buckets) return {false, 0};
  return {true, _M_next_bkt(Needed < 2 * Buckets ? 2 * Buckets : Needed)};
}

bool _Sp_make_shared_tag::_S_eq(const type_info &Type) noexcept {
  return Type == typeid(_Sp_make_shared_tag);
}

/// FNV-1a.
size_t _Hash_bytes(const void *Bytes, size_t Size, size_t Seed) {
  // The runtime can follow a thread's id only as a whole word.
  if (size_t Word = 0; Size == sizeof Word) {
    __builtin_memcpy(&Word, Bytes, sizeof Word);
    if (unfence::abi::looksLikeThreadHandle(Word)) return Word;
  }
  for (size_t Index = 0; Index < Size; ++Index)
    Seed = (Seed ^ static_cast<const unsigned char *>(Bytes)[Index]) * 0x100000001b3;
  return Seed;
}

} // namespace std
