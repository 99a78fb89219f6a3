// Exports fixes for clang-apply-replacements. A ledger in the folder remembers each export's
// results, because compilations run one by one or side by side, and the tool takes their union.
#include "passes/plugin/SharedFixes.h"

#include "passes/records/SourceFiles.h"

#include "clang/Tooling/DiagnosticsYaml.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace unfence {
namespace {

constexpr int64_t LedgerVersion = 1;

std::string shortHash(StringRef Text) { return utohexstr(xxh3_64bits(Text)); }

bool isSameOperation(const SavedChange &A, const SavedChange &B) {
  return A.Where.File == B.Where.File && A.Where.Line == B.Where.Line &&
         A.Where.Column == B.Where.Column && A.Op == B.Op && A.From == B.From;
}

/// Checks that pass with some orders pass with any stronger ones. So a change is safe for `Other`
/// if it stops at or above the order that `Other` found, whichever of the rest are made.
bool allows(const SavedResult &Other, const SavedChange &Change, const SavedResult &Result) {
  const auto Read = Other.FileHashes.find(Change.Where.File);
  if (Read == Other.FileHashes.end() || !Change.weakens()) return true;
  if (!is_contained(Result.FileHashes, *Read)) return false;
  if (Other.onlyTogether())
    return std::ranges::equal(Other.Changes, Result.Changes, [](const auto &A, const auto &B) {
      return isSameOperation(A, B) && A.To == B.To;
    });
  return any_of(Other.Changes, [&](const SavedChange &Theirs) {
    return isSameOperation(Theirs, Change) && Change.To.covers(Theirs.To);
  });
}

/// One compilation in the ledger. Paths are in hexadecimal, since JSON holds only UTF-8.
struct LedgerEntry {
  std::string Source, Flags;
  /// The name of its YAML file, or empty if another source has taken that over.
  std::string Output;
  /// By the digest of a result, the files whose changes it exports.
  std::map<std::string, std::vector<std::string>> Shown;
};

json::Value toJSON(const LedgerEntry &Entry) {
  json::Object Shown;
  for (const auto &[Digest, Files] : Entry.Shown)
    Shown[Digest] = json::Array(map_range(Files, [](StringRef File) { return toHex(File); }));
  return json::Object{{"source", toHex(Entry.Source)},
                      {"flags", Entry.Flags},
                      {"output", toHex(Entry.Output)},
                      {"shown", std::move(Shown)}};
}

bool fromJSON(const json::Value &Value, LedgerEntry &Entry, json::Path Path) {
  json::ObjectMapper Fields(Value, Path);
  if (!Fields || !Fields.map("source", Entry.Source) || !Fields.map("flags", Entry.Flags) ||
      !Fields.map("output", Entry.Output) || !Fields.map("shown", Entry.Shown))
    return false;
  const auto Decode = [](std::string &Text) { return tryGetFromHex(std::string(Text), Text); };
  return Decode(Entry.Source) && Decode(Entry.Output) && !StringRef(Entry.Output).contains('/') &&
         all_of(Entry.Shown, [&](auto &Result) { return all_of(Result.second, Decode); });
}

class Ledger {
public:
  explicit Ledger(const std::string &Folder) : Folder(Folder), Path(pathIn(Folder)) {}

  /// clang-apply-replacements skips hidden files.
  static std::string pathIn(const std::string &Folder) { return Folder + "/.unfence-fixes.json"; }

  Error load() {
    if (!sys::fs::exists(Path)) return Error::success();
    auto Bytes = MemoryBuffer::getFile(Path);
    if (!Bytes) return createFileError(Path, Bytes.getError());
    if (parse((*Bytes)->getBuffer())) return Error::success();
    return createStringError("'" + Path + "' is damaged or from a newer unfence; remove it and " +
                             "the exported fixes, and compile every file again");
  }

  Error save() const {
    json::Object Texts;
    for (const auto &[Digest, Result] : Results) Texts[Digest] = Result.Text;
    return writeToOutput(Path, [&](raw_ostream &Out) {
      Out << json::Value(json::Object{{"version", LedgerVersion},
                                      {"results", std::move(Texts)},
                                      {"compilations", json::Array(Entries)}});
      return Error::success();
    });
  }

  /// Returns the names of the YAML files that this may change.
  std::set<std::string> add(const FixExport &Export, const std::string &Output) {
    const std::string Flags = shortHash(Export.Flags);
    // An outdated result of another source goes on objecting, until that source is compiled again.
    std::erase_if(Entries, [&](const LedgerEntry &Old) {
      if (Old.Source != Export.Source) return !sys::fs::exists(Old.Source);
      return Old.Flags == Flags || any_of(make_first_range(Old.Shown), [&](const auto &Digest) {
               return !isCurrent(Results.at(Digest));
             });
    });
    for (LedgerEntry &Old : Entries)
      if (Old.Output == Output && Old.Source != Export.Source) Old.Output.clear();

    bool ResultsDiffer = false;
    LedgerEntry New{Export.Source, Flags, Output, {}};
    for (const auto &[Result, Files] : Export.Results) {
      const std::string Digest = shortHash(Result->Text);
      ResultsDiffer |= Results.emplace(Digest, *Result).second;
      append_range(New.Shown[Digest], Files);
    }
    if (!New.Shown.empty()) Entries.push_back(std::move(New));
    ResultsDiffer |= 0 < std::erase_if(Results, [&](const auto &Result) {
                       return none_of(Entries, [&](const LedgerEntry &Entry) {
                         return Entry.Shown.contains(Result.first);
                       });
                     });

    std::set<std::string> Outputs = {Output};
    for (const LedgerEntry &Entry : Entries)
      if (ResultsDiffer && sys::fs::is_regular_file(Folder + "/" + Entry.Output))
        Outputs.insert(Entry.Output);
    return Outputs;
  }

  /// Written even if empty, so that no fix of an earlier compilation stays behind.
  Error write(const std::string &Output, const std::string &To, const FixExport &Export,
              ExportOutcome &Outcome) const {
    std::vector<const SavedResult *> All;
    All.reserve(Results.size());
    for (const SavedResult &Result : make_second_range(Results)) All.push_back(&Result);

    clang::tooling::TranslationUnitDiagnostics Fixes{Export.Source, {}};
    std::vector<const SavedChange *> Taken;
    for (const LedgerEntry &Entry : Entries) {
      if (Entry.Output != Output) continue;
      Fixes.MainSourceFile = Entry.Source;
      for (const auto &[Digest, Files] : Entry.Shown) {
        const SavedResult &Result = Results.at(Digest);
        if (Files.empty() || !isCurrent(Result)) continue;
        for (const SavedChange &Change : Result.Changes) {
          if (!Change.isEditable() || !is_contained(Files, Change.Where.File)) continue;
          if (const SavedResult *Objector = findObjector(Change, Result, All)) {
            if (Entry.Source == Export.Source || isFrom(*Objector, Export))
              Outcome.Withheld.emplace_back(Change.Where, describe(*Objector));
          } else if (none_of(Taken, [&](auto *Same) { return isSameOperation(*Same, Change); })) {
            Taken.push_back(&Change);
            Outcome.EditsHeaders |=
                Entry.Source == Export.Source && Change.Where.File != Export.Source;
          }
        }
      }
    }
    for (const SavedChange *Change : Taken)
      if (Error Failure = addFix(*Change, Fixes)) return Failure;
    return writeToOutput(To, [&](raw_ostream &Out) {
      yaml::Output Yaml(Out);
      Yaml << Fixes;
      return Error::success();
    });
  }

private:
  bool parse(StringRef Text) {
    const std::optional<json::Value> Document = expectedToStdOptional(json::parse(Text));
    if (!Document) return false;
    json::Path::Root Root;
    json::ObjectMapper Fields(*Document, Root);
    int64_t Version = 0;
    std::map<std::string, std::string> Texts;
    if (!Fields || !Fields.map("version", Version) || Version != LedgerVersion ||
        !Fields.map("results", Texts) || !Fields.map("compilations", Entries))
      return false;
    for (const auto &[Digest, Saved] : Texts)
      if (std::optional<SavedResult> Result = expectedToStdOptional(parseSavedResult(Saved)))
        Results.emplace(Digest, std::move(*Result));
    return all_of(Entries, [&](const LedgerEntry &Entry) {
      return all_of(Entry.Shown, [&](const auto &Shown) { return Results.contains(Shown.first); });
    });
  }

  static bool isCurrent(const SavedResult &Result) { return !findEdit(Result, {}); }

  static bool isFrom(const SavedResult &Result, const FixExport &Export) {
    return any_of(Export.Results, [&](const auto &Own) { return Own.first->Text == Result.Text; });
  }

  std::string describe(const SavedResult &Objector) const {
    const std::string Digest = shortHash(Objector.Text);
    const auto Holder =
        find_if(Entries, [&](const LedgerEntry &Entry) { return Entry.Shown.contains(Digest); });
    return "the result for '" + Holder->Source + "' " +
           (isCurrent(Objector) ? "does not allow it" : "is out of date");
  }

  static Error addFix(const SavedChange &Change,
                      clang::tooling::TranslationUnitDiagnostics &Fixes) {
    clang::tooling::DiagnosticMessage &Fix =
        Fixes.Diagnostics.emplace_back("unfence", clang::tooling::Diagnostic::Warning, "").Message;
    Fix.Message = Change.Message;
    Fix.FilePath = Change.Where.File;
    Fix.FileOffset = Change.Edits.front().Offset;
    for (const TextEdit &Edit : Change.Edits)
      if (Error Conflict = Fix.Fix[Edit.File].add(
              clang::tooling::Replacement(Edit.File, Edit.Offset, Edit.Length, Edit.Text)))
        return Conflict;
    return Error::success();
  }

  const std::string Folder, Path;
  std::vector<LedgerEntry> Entries;
  /// By digest. Many compilations may show the same saved result.
  std::map<std::string, SavedResult> Results;
};

} // namespace

const SavedResult *findObjector(const SavedChange &Change, const SavedResult &Result,
                                ArrayRef<const SavedResult *> All) {
  for (const SavedChange &Part : Result.onlyTogether() ? ArrayRef(Result.Changes) : Change)
    for (const SavedResult *Other : All)
      if (Other != &Result && !allows(*Other, Part, Result)) return Other;
  return nullptr;
}

Expected<ExportOutcome> exportFixes(const FixExport &Export, std::string Path) {
  if (sys::fs::is_directory(Path))
    Path +=
        "/" + sys::path::filename(Export.Source).str() + "-" + shortHash(Export.Source) + ".yaml";
  const std::string Output = sys::path::filename(Path).str();
  ExportOutcome Outcome;
  Outcome.Folder =
      realPathOf("", sys::path::has_parent_path(Path) ? sys::path::parent_path(Path) : ".");
  Ledger Known(Outcome.Folder);
  // Standard output and devices are in no folder, and most files have no result.
  const bool IsStream = Path == "-" || (sys::fs::exists(Path) && !sys::fs::is_regular_file(Path));
  if (IsStream || (Export.Results.empty() && !sys::fs::exists(Ledger::pathIn(Outcome.Folder)))) {
    Known.add(Export, Output);
    if (Error Failure = Known.write(Output, Path, Export, Outcome)) return Failure;
    return Outcome;
  }

  int Lock = -1;
  if (std::error_code Cause = sys::fs::openFileForWrite(Outcome.Folder + "/.unfence-fixes.lock",
                                                        Lock, sys::fs::CD_OpenAlways))
    return createFileError(Path, Cause);
  auto Unlock = make_scope_exit([&] { std::ignore = sys::fs::closeFile(Lock); });
  if (std::error_code Cause = sys::fs::lockFile(Lock)) return createFileError(Path, Cause);
  if (Error Failure = Known.load()) return Failure;
  // The ledger comes last, so that after an interrupt the next compilation does all of this again.
  for (const std::string &Name : Known.add(Export, Output))
    if (Error Failure = Known.write(Name, Outcome.Folder + "/" + Name, Export, Outcome))
      return Failure;
  if (Error Failure = Known.save()) return Failure;
  return Outcome;
}

} // namespace unfence
