// Writes diagnostics in Clang's style: a place, a message, the source line, a caret and fix-its.
#ifndef UNFENCE_UTILS_FORMATS_PRINTER_H
#define UNFENCE_UTILS_FORMATS_PRINTER_H

#include "passes/records/ProgramInfo.h"
#include "utils/unfence/findings/Sources.h"

#include <span>
#include <string>
#include <string_view>

namespace unfence {

enum class Severity : uint8_t { Error, Warning, Note };
enum class Style : uint8_t { Plain, Bold, Red, Magenta, Green, Yellow, Cyan };

/// All text passes through `printable`, so a caller may pass any bytes.
class Printer {
public:
  Printer(Sources &Files, bool Colour) : Files(Files), Colour(Colour) {}

  Printer &write(std::string_view Text, Style Look = Style::Plain);
  void line(std::string_view Text = {}, Style Look = Style::Plain);
  /// Ends a paragraph, unless none has begun.
  void gap();

  /// `file:line:column: severity: message`, with as much of the place as is known.
  void diagnostic(const SourceLocation &Where, Severity Level, std::string_view Message);
  /// The line of `Where` and the lines that the edits touch. Nothing if the text is unavailable.
  void excerpt(const SourceLocation &Where, std::span<const TextEdit> Edits = {});

  const std::string &str() const { return Out; }

private:
  Sources &Files;
  bool Colour;
  std::string Out;
};

} // namespace unfence

#endif
