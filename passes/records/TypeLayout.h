// The fields and elements of a type, as plain data, for naming a part of an object.
#ifndef UNFENCE_PASSES_RECORDS_TYPELAYOUT_H
#define UNFENCE_PASSES_RECORDS_TYPELAYOUT_H

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace unfence {

struct TypeLayout {
  struct Field {
    /// Empty for a base class, an anonymous member and a field of a library's type.
    std::string Name;
    uint64_t Offset = 0;
    std::shared_ptr<const TypeLayout> Type;
  };
  uint64_t Size = 0;
  /// Of an array. Never of size 0.
  std::shared_ptr<const TypeLayout> Element;
  std::vector<Field> Fields;

  /// The way to the innermost part that holds these bytes, such as `[2].turn`. May be empty.
  [[nodiscard]] std::string pathTo(uint64_t Offset, uint64_t Length) const {
    if (Element && Offset % Element->Size + Length <= Element->Size)
      return "[" + std::to_string(Offset / Element->Size) + "]" +
             Element->pathTo(Offset % Element->Size, Length);
    for (const Field &Part : Fields)
      if (Part.Offset <= Offset && Offset + Length <= Part.Offset + Part.Type->Size)
        return (Part.Name.empty() ? "" : "." + Part.Name) +
               Part.Type->pathTo(Offset - Part.Offset, Length);
    return "";
  }
};

} // namespace unfence

#endif
