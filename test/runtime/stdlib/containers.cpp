// RUN: %verified
// RUN: %verified -std=c++17
#include <cassert>
#include <iomanip>
#include <iostream>
#include <list>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

/// The number of black nodes on each path down.
static int checkBalance(const std::_Rb_tree_node_base *node) {
  if (!node) return 0;
  for (const auto *child : {node->_M_left, node->_M_right})
    assert(!child || (child->_M_parent == node && (child->_M_color || node->_M_color)));
  const int height = checkBalance(node->_M_left);
  assert(height == checkBalance(node->_M_right));
  return height + node->_M_color;
}

static void checkSet() {
  std::set<int> set;
  unsigned long expected = 0, random = 1;
  for (int step = 0; step < 300; step++) {
    random = random * 6364136223846793005 + 1;
    const int key = step < 3 ? 0 : random >> 59;
    if (!set.erase(key)) set.insert(key);
    expected ^= 1UL << key;
    checkBalance(set.end()._M_node->_M_parent);
    if (!expected) continue;
    assert(*set.begin() == __builtin_ctzl(expected));
    assert(*set.rbegin() == 63 - __builtin_clzl(expected));
  }
  for (int key : set) {
    assert(key == __builtin_ctzl(expected));
    expected &= expected - 1;
  }
  assert(!expected);
}

int main() {
  checkSet();

  std::list<int> list{3, 1, 2}, other{9};
  list.sort();
  list.reverse();
  list.swap(other);
  list.splice(list.begin(), other);
  list.pop_front();
  assert(other.empty() && list == std::list<int>({2, 1, 9}));

  std::unordered_map<std::string, int> map;
  for (int i = 0; i < 20; i++) map["a key too long to be stored inline " + std::to_string(i)] = i;
  assert(map.at("a key too long to be stored inline 13") == 13 && map.load_factor() <= 1);
  try {
    (void)std::vector<int>(1).at(1);
    assert(false);
  } catch (const std::out_of_range &) {
  }

  std::cout << "text " << std::hex << std::setw(4) << 1 << ' ' << 2.5 << std::setfill('0')
            << map.begin()->first << &map << std::endl;
  assert(std::cout.good());
}
