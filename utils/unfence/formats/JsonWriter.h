// What the JSON formats share: text that is always valid, places and arrays of objects.
#ifndef UNFENCE_UTILS_FORMATS_JSONWRITER_H
#define UNFENCE_UTILS_FORMATS_JSONWRITER_H

#include "utils/unfence/findings/Report.h"

#include "llvm/Support/JSON.h"

namespace unfence {

class JsonWriter : public llvm::json::OStream {
public:
  JsonWriter(llvm::raw_ostream &Stream, unsigned Indent) : OStream(Stream, Indent) {}

  /// Bytes that are not UTF-8 become U+FFFD.
  static llvm::json::Value valid(llvm::StringRef Text) {
    return llvm::json::isUTF8(Text) ? Text.str() : llvm::json::fixUTF8(Text);
  }

  void text(llvm::StringRef Key, std::string_view Text) { attribute(Key, valid(Text)); }

  void textOrNull(llvm::StringRef Key, std::string_view Text) {
    attribute(Key, Text.empty() ? nullptr : valid(Text));
  }

  void texts(llvm::StringRef Key, const std::vector<std::string> &Items) {
    attributeArray(Key, [&] {
      for (const std::string &Item : Items) value(valid(Item));
    });
  }

  template <typename Range, typename Fn>
  void objects(llvm::StringRef Key, const Range &Items, Fn Fields) {
    attributeArray(Key, [&] {
      for (const auto &Item : Items) object([&] { Fields(Item); });
    });
  }

  void location(const SourceLocation &Where) {
    text("file", Where.File);
    attribute("line", Where.Line);
    attribute("column", Where.Column);
  }

  void locationOrNull(llvm::StringRef Key, const SourceLocation &Where) {
    if (Where.File.empty()) return attribute(Key, nullptr);
    attributeObject(Key, [&] { location(Where); });
  }
};

/// One object, whose fields `Fields(JsonWriter &)` writes, and a newline.
template <typename Fn> std::string jsonDocument(Fn Fields, unsigned Indent = 2) {
  std::string Text;
  llvm::raw_string_ostream Stream(Text);
  JsonWriter Out(Stream, Indent);
  Out.object([&] { Fields(Out); });
  return Text + "\n";
}

/// The fields of the JSON report.
void writeReport(JsonWriter &Out, const Report &Found);

} // namespace unfence

#endif
