// Packs values for a process of the same build to unpack. Not a stored format.
#ifndef UNFENCE_CHECKER_BASE_BYTES_H
#define UNFENCE_CHECKER_BASE_BYTES_H

#include "checker/base/Invariant.h"

#include <string>
#include <string_view>
#include <type_traits>

namespace unfence {

template <typename T> void pack(std::string &Bytes, const T &Item) {
  if constexpr (std::is_trivially_copyable_v<T>) {
    Bytes.append(reinterpret_cast<const char *>(&Item), sizeof Item);
  } else {
    pack(Bytes, Item.size());
    for (const typename T::value_type &Element : Item) pack(Bytes, Element);
  }
}

template <typename T> T unpack(std::string_view &Bytes) {
  T Item{};
  if constexpr (std::is_trivially_copyable_v<T>) {
    require(Bytes.size() >= sizeof Item, "a worker's report is cut short");
    Bytes.copy(reinterpret_cast<char *>(&Item), sizeof Item);
    Bytes.remove_prefix(sizeof Item);
  } else {
    for (auto Count = unpack<size_t>(Bytes); Count > 0; --Count)
      Item.push_back(unpack<typename T::value_type>(Bytes));
  }
  return Item;
}

} // namespace unfence

#endif
