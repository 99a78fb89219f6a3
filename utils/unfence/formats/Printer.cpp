// Lays out source excerpts so that carets and fix-its line up under any text.
#include "utils/unfence/formats/Printer.h"

#include "utils/unfence/findings/Strings.h"

#include <algorithm>

namespace unfence {

namespace {

constexpr size_t TabStop = 8;
constexpr std::string_view ByteOrderMark = "\xEF\xBB\xBF";

std::string expandTabs(std::string_view Bytes) {
  std::string Text;
  for (size_t Tab = 0; (Tab = Bytes.find('\t')) != std::string_view::npos;) {
    Text += Bytes.substr(0, Tab);
    Text.append(TabStop - widthOf(Text) % TabStop, ' ');
    Bytes.remove_prefix(Tab + 1);
  }
  return Text.append(Bytes);
}

/// One line of a file, and what is drawn under it.
struct MarkedLine {
  std::string_view Text;
  size_t Start = 0; ///< The offset of `Text` in the file.
  std::string Marks;
  std::vector<const TextEdit *> Edits;

  size_t columnOf(size_t Offset) const {
    return widthOf(expandTabs(Text.substr(0, std::max(Offset, Start) - Start)));
  }

  void mark(size_t From, size_t To, char Mark) {
    if (From >= To) return;
    Marks.resize(std::max(Marks.size(), To), ' ');
    std::fill_n(Marks.begin() + From, To - From, Mark);
  }

  void add(const TextEdit &Edit) {
    mark(columnOf(Edit.Offset), columnOf(Edit.Offset + Edit.Length), '~');
    Edits.push_back(&Edit);
  }

  /// One new text goes under its place. Several would run into one another, so they show as the
  /// whole new line.
  std::string fixes() const {
    if (Edits.empty()) return "";
    if (Edits.size() == 1) {
      // An inserted statement comes with its line end.
      const std::string &New = Edits[0]->Text;
      return std::string(columnOf(Edits[0]->Offset), ' ') +
             expandTabs(New.substr(0, New.find_first_of("\r\n")));
    }
    std::string New(Text);
    for (auto It = Edits.rbegin(); It != Edits.rend(); ++It)
      New.replace(std::min((*It)->Offset - Start, New.size()), (*It)->Length, (*It)->Text);
    return expandTabs(New);
  }
};

} // namespace

Printer &Printer::write(std::string_view Text, Style Look) {
  constexpr std::array<const char *, 7> Codes = {
      "", "\033[1m", "\033[1;31m", "\033[1;35m", "\033[1;32m", "\033[1;33m", "\033[1;36m"};
  const bool Styled = Colour && Look != Style::Plain;
  if (Styled) Out += Codes[static_cast<unsigned>(Look)];
  Out += printable(Text);
  if (Styled) Out += "\033[0m";
  return *this;
}

void Printer::line(std::string_view Text, Style Look) {
  write(Text, Look);
  Out += '\n';
}

void Printer::gap() {
  if (!Out.empty() && !Out.ends_with("\n\n")) Out += '\n';
}

void Printer::diagnostic(const SourceLocation &Where, Severity Level, std::string_view Message) {
  if (std::string Place = fileAndLine(Where); !Place.empty()) {
    if (Where.Line != 0 && Where.Column != 0) Place += ":" + std::to_string(Where.Column);
    write(Place + ": ", Style::Bold);
  }
  switch (Level) {
  case Severity::Error:
    return write("error: ", Style::Red).line(Message, Style::Bold);
  case Severity::Warning:
    return write("warning: ", Style::Magenta).line(Message, Style::Bold);
  case Severity::Note:
    return write("note: ", Style::Cyan).line(Message);
  }
}

void Printer::excerpt(const SourceLocation &Where, std::span<const TextEdit> Edits) {
  const std::string *File = Where.Line == 0 ? nullptr : Files.text(Where.File);
  if (!File) return;
  std::multimap<uint64_t, const TextEdit *> Sorted;
  for (const TextEdit &Edit : Edits)
    if (Edit.File == Where.File) Sorted.emplace(Edit.Offset, &Edit);

  const std::string_view Text = *File;
  auto Edit = Sorted.begin();
  size_t Start = 0;
  for (unsigned Number = 1; Start < Text.size(); ++Number) {
    // Like Clang, take CR, LF and CR LF as line ends, and count a byte-order mark as columns.
    const size_t End = std::min(Text.find_first_of("\r\n", Start), Text.size());
    const size_t Shown =
        Start == 0 && Text.starts_with(ByteOrderMark) ? ByteOrderMark.size() : Start;
    MarkedLine Line{Text.substr(Shown, End - Shown), Shown, {}, {}};
    for (; Edit != Sorted.end() && Edit->first <= End; ++Edit) Line.add(*Edit->second);
    if (Number == Where.Line && Where.Column != 0) {
      const size_t Caret = Line.columnOf(Start + Where.Column - 1);
      Line.mark(Caret, Caret + 1, '^');
    }
    if (!Line.Edits.empty() || Number == Where.Line) {
      std::string Gutter = std::to_string(Number) + " | ";
      Gutter.insert(0, 8 - std::min<size_t>(8, Gutter.size()), ' ');
      write(Gutter).line(expandTabs(Line.Text));
      const std::string Blank = std::string(Gutter.size() - 2, ' ') + "| ";
      if (!Line.Marks.empty()) write(Blank).line(Line.Marks, Style::Green);
      if (const std::string Fixes = Line.fixes(); Fixes.find_first_not_of(' ') != Fixes.npos)
        write(Blank).line(Fixes, Style::Green);
    }
    Start = End + (Text.substr(End, 2) == "\r\n" ? 2 : 1);
  }
}

} // namespace unfence
