// Writes planned edits as a unified diff. The edits say which lines change, so nothing is compared.
#include "utils/unfence/edit/Edit.h"

#include <algorithm>

namespace unfence {

namespace fs = std::filesystem;

namespace {

constexpr size_t ContextLines = 3;

/// Each line keeps its line feed.
std::vector<std::string_view> splitLines(std::string_view Text) {
  std::vector<std::string_view> Lines;
  while (!Text.empty()) {
    Lines.push_back(Text.substr(0, std::min(Text.find('\n'), Text.size() - 1) + 1));
    Text.remove_prefix(Lines.back().size());
  }
  return Lines;
}

/// Lines `First` up to `End` become `Text`.
struct Block {
  size_t First, End;
  std::string Text;
};

std::vector<Block> blocksOf(const FileChange &File, const std::vector<std::string_view> &Lines) {
  const std::string_view Text = File.Original;
  auto StartOf = [&](std::string_view Line) -> size_t { return Line.data() - Text.data(); };
  auto LineAt = [&](size_t Offset) -> size_t {
    return std::ranges::upper_bound(Lines, Offset, {}, StartOf) - Lines.begin() - 1;
  };
  std::vector<Block> Blocks;
  for (auto Next = File.Edits.begin(); Next != File.Edits.end();) {
    const auto Begin = Next;
    const size_t First = LineAt(Next->Offset);
    size_t End = First;
    for (; Next != File.Edits.end() && LineAt(Next->Offset) <= End; ++Next)
      End = LineAt(Next->Offset + Next->Length) + 1;
    const size_t From = StartOf(Lines[First]), To = StartOf(Lines[End - 1]) + Lines[End - 1].size();
    std::string New = edited(Text.substr(From, To - From), {Begin, Next}, From);
    // The line before which another is inserted does not change.
    if (const std::string_view Last = Lines[End - 1]; New.size() > Last.size() &&
                                                      New.ends_with(Last) &&
                                                      New[New.size() - Last.size() - 1] == '\n') {
      New.resize(New.size() - Last.size());
      --End;
    }
    Blocks.push_back({First, End, std::move(New)});
  }
  return Blocks;
}

struct Hunk {
  std::string Body;
  size_t NumOld = 0, NumNew = 0;

  void add(char Sign, std::span<const std::string_view> Lines) {
    for (std::string_view Line : Lines) {
      (Body += Sign) += Line;
      if (!Line.ends_with('\n')) Body += "\n\\ No newline at end of file\n";
    }
    if (Sign != '+') NumOld += Lines.size();
    if (Sign != '-') NumNew += Lines.size();
  }
};

std::string renderHunks(const FileChange &File) {
  const std::vector<std::string_view> Lines = splitLines(File.Original);
  auto Between = [&](size_t From, size_t To) { return std::span(Lines).subspan(From, To - From); };
  const std::vector<Block> Blocks = blocksOf(File, Lines);
  std::string Patch;
  size_t NumOld = 0, NumNew = 0;
  for (auto Next = Blocks.begin(); Next != Blocks.end();) {
    const size_t First = Next->First - std::min(Next->First, ContextLines);
    Hunk Current;
    size_t Done = First;
    for (; Next != Blocks.end() && Next->First <= Done + 2 * ContextLines; ++Next) {
      Current.add(' ', Between(Done, Next->First));
      Current.add('-', Between(Next->First, Next->End));
      Current.add('+', splitLines(Next->Text));
      Done = Next->End;
    }
    Current.add(' ', Between(Done, std::min(Done + ContextLines, Lines.size())));
    Patch += "@@ -" + std::to_string(First + 1) + "," + std::to_string(Current.NumOld) + " +" +
             std::to_string(First + 1 + NumNew - NumOld) + "," + std::to_string(Current.NumNew) +
             " @@\n" + Current.Body;
    NumOld += Current.NumOld;
    NumNew += Current.NumNew;
  }
  return Patch;
}

/// As Git writes it: C escapes for awkward bytes, and a tab after a name that has a space.
std::string headerName(const std::string &Path) {
  std::string Escaped;
  for (const unsigned char Byte : Path) {
    if (Byte < ' ' || Byte > '~') {
      Escaped += '\\';
      for (int Shift : {6, 3, 0}) Escaped += static_cast<char>('0' + (Byte >> Shift & 7));
      continue;
    }
    if (Byte == '"' || Byte == '\\') Escaped += '\\';
    Escaped += static_cast<char>(Byte);
  }
  if (Escaped != Path || Path.ends_with(' ')) return '"' + Escaped + '"';
  return Path.find(' ') == std::string::npos ? Path : Path + '\t';
}

bool holdsAll(const fs::path &Folder, const EditPlan &Plan) {
  return std::ranges::all_of(Plan.Files, [&](const FileChange &File) {
    return std::mismatch(Folder.begin(), Folder.end(), File.Path.begin(), File.Path.end()).first ==
           Folder.end();
  });
}

} // namespace

fs::path patchRoot(const EditPlan &Plan, const fs::path &Preferred) {
  if (holdsAll(Preferred, Plan)) return Preferred;
  fs::path Root = Plan.Files.front().Path.parent_path();
  while (!holdsAll(Root, Plan)) Root = Root.parent_path();
  return Root;
}

std::string renderPatch(const EditPlan &Plan, const fs::path &Root) {
  std::string Patch;
  for (const FileChange &File : Plan.Files) {
    const std::string Name = File.Path.lexically_relative(Root).string();
    Patch += "--- " + headerName("a/" + Name) + "\n+++ " + headerName("b/" + Name) + "\n" +
             renderHunks(File);
  }
  return Patch;
}

} // namespace unfence
