// Reads what `--save` wrote, and says whether it still describes the code.
#include "passes/records/SavedResult.h"

#include "passes/records/SourceFiles.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace unfence {
namespace {

std::string checksumOf(json::Object Document) {
  Document.erase("checksum");
  std::string Text;
  raw_string_ostream(Text) << json::Value(std::move(Document));
  return utohexstr(xxh3_64bits(Text), /*LowerCase=*/true, 16);
}

/// Reads on after a field that is missing or of the wrong type, and remembers the first.
class ResultReader {
public:
  SavedResult read(const json::Object &Report) {
    const json::Object &Saved = object(Report, "saved");
    Directory = text(Saved, "directory");
    Result.Verdict = text(Report, "verdict");
    Result.Reason = Report.getString("reason").value_or("");
    for (const json::Object *File : objects(Saved, "files"))
      Result.FileHashes.emplace(path(*File, "path"), hash(text(*File, "hash")));
    for (const json::Object *File : objects(Saved, "shapes"))
      for (const std::string &Hash : texts(*File, "hashes"))
        Result.Preprocessed[text(*File, "path")].insert(hash(Hash));
    std::vector<std::string> Scopes = texts(Saved, "scopes");
    std::vector<const json::Object *> Checks = objects(Report, "checks");
    require(Scopes.size() == Checks.size(), "scopes");
    for (auto [Check, Scope] : zip(Checks, Scopes)) readCheck(*Check, Scope);
    readSites(objects(Report, "sites"), objects(Saved, "sites"));
    // The first release withheld nothing, and wrote neither field.
    if (Saved.get("withheld"))
      for (const json::Object *Note : objects(Saved, "withheld"))
        Result.Withheld.emplace_back(location(*Note), text(*Note, "message"));
    if (Report.getBoolean("bounded_only") == false) Result.Unexercised.clear();
    if (Result.Verdict != "verified") Result.Changes.clear();
    return std::move(Result);
  }

  std::string BadField;

private:
  void readCheck(const json::Object &Check, const std::string &Scope) {
    const json::Object *Violation = Check.getObject("violation");
    const json::Object *Where =
        Violation ? Violation->getObject("location") : Check.getObject("reason_location");
    Result.Checks.push_back(
        {text(Check, "name"), text(Check, "verdict"), Scope,
         Violation ? text(*Violation, "message") : Check.getString("reason").value_or("").str(),
         Where ? location(*Where) : SourceLocation()});
  }

  void readSites(ArrayRef<const json::Object *> Sites, ArrayRef<const json::Object *> Details) {
    if (!require(Sites.size() == Details.size(), "sites")) return;
    for (size_t Index = 0; Index < Sites.size(); ++Index) {
      const json::Object &Site = *Sites[Index], &Detail = *Details[Index];
      SavedChange Change;
      Change.Where = location(Site);
      Change.Op = named(Site, "operation",
                        std::array{Operation::Load, Operation::Store, Operation::Rmw,
                                   Operation::Cas, Operation::Fence});
      Change.From.Order = named(Site, "current", AllOrders);
      Change.To.Order = named(Site, "suggested", AllOrders);
      if (Change.Op == Operation::Cas && require(++Index < Sites.size(), "sites")) {
        Change.From.Failure = named(*Sites[Index], "current", AllOrders);
        Change.To.Failure = named(*Sites[Index], "suggested", AllOrders);
      }
      require(permits(Change.Op, Change.To.Order) &&
                  permits(Operation::CasFailure, Change.To.failureOrRelaxed()),
              "suggested");
      if (Site.getBoolean("exercised") == false && Detail.getBoolean("untracked") != true)
        Result.Unexercised.push_back(Change.Where);
      if (!Change.strengthens() && !Change.weakens()) continue;

      Change.Message = text(Detail, "message");
      Change.Gains = text(Detail, "gains");
      Change.InSystemHeader = flag(Detail, "in_system_header");
      Change.Offered = flag(Detail, "offered");
      if (!Detail.getNull("instances")) Change.Instances = texts(Detail, "instances");
      for (const json::Object *Edit : objects(Detail, "edits"))
        Change.Edits.push_back({path(*Edit, "file"), number(*Edit, "offset"),
                                number(*Edit, "length"), text(*Edit, "text")});
      Result.Changes.push_back(std::move(Change));
    }
  }

  bool require(bool Holds, StringRef Field) {
    if (!Holds && BadField.empty()) BadField = Field;
    return Holds;
  }

  std::string text(const json::Object &From, StringRef Key) {
    std::optional<StringRef> Text = From.getString(Key);
    return require(Text.has_value(), Key) ? Text->str() : "";
  }

  bool flag(const json::Object &From, StringRef Key) {
    return require(From.getBoolean(Key).has_value(), Key) && *From.getBoolean(Key);
  }

  uint64_t number(const json::Object &From, StringRef Key) {
    int64_t Number = From.getInteger(Key).value_or(-1);
    return require(Number >= 0 && Number <= UINT32_MAX, Key) ? Number : 0;
  }

  uint64_t hash(StringRef Digits) {
    uint64_t Hash = 0;
    require(!Digits.getAsInteger(16, Hash), "hash");
    return Hash;
  }

  std::string path(const json::Object &From, StringRef Key) {
    std::string Name = text(From, Key);
    return Name.empty() ? Name : realPathOf(Directory, Name);
  }

  SourceLocation location(const json::Object &From) {
    return {path(From, "file"), unsigned(number(From, "line")), unsigned(number(From, "column"))};
  }

  template <typename T, size_t N>
  T named(const json::Object &From, StringRef Key, const std::array<T, N> &Choices) {
    std::string Name = text(From, Key);
    auto It = find_if(Choices, [&](T Choice) { return nameOf(Choice) == Name; });
    return require(It != Choices.end(), Key) ? *It : Choices[0];
  }

  const json::Object &object(const json::Object &From, StringRef Key) {
    return require(From.getObject(Key), Key) ? *From.getObject(Key) : From;
  }

  std::vector<const json::Object *> objects(const json::Object &From, StringRef Key) {
    std::vector<const json::Object *> Items;
    if (require(From.getArray(Key), Key))
      for (const json::Value &Item : *From.getArray(Key))
        if (require(Item.getAsObject(), Key)) Items.push_back(Item.getAsObject());
    return Items;
  }

  std::vector<std::string> texts(const json::Object &From, StringRef Key) {
    std::vector<std::string> Items;
    json::Path::Root Root;
    require(From.get(Key) && json::fromJSON(*From.get(Key), Items, Root), Key);
    return Items;
  }

  std::string Directory;
  SavedResult Result;
};

/// A file that the unit reads in place of `Path`.
const std::string *findNamesake(const std::string &Path, const SavedResult &Result,
                                const UnitSources &Unit) {
  if (Unit.FileHashes.contains(Path)) return nullptr;
  for (const std::string &Read : make_first_range(Unit.FileHashes))
    if (sys::path::filename(Read) == sys::path::filename(Path) && isProjectFile(Read) &&
        !Result.FileHashes.contains(Read))
      return &Read;
  return nullptr;
}

} // namespace

bool SavedResult::onlyTogether() const {
  return any_of(Changes, std::mem_fn(&SavedChange::strengthens));
}

bool SavedResult::trades() const {
  return onlyTogether() && any_of(Changes, std::mem_fn(&SavedChange::weakens));
}

std::string checksumOfSaved(std::string_view Text) {
  return checksumOf(*cantFail(json::parse(Text)).getAsObject());
}

Expected<SavedResult> parseSavedResult(std::string_view Text) {
  Expected<json::Value> Document = json::parse(Text);
  if (!Document)
    return createStringError("it is damaged or no JSON: " + toString(Document.takeError()));
  const json::Object *Report = Document->getAsObject();
  const json::Object *Saved = Report ? Report->getObject("saved") : nullptr;
  int64_t Version = std::max(Report ? Report->getInteger("version").value_or(0) : 0,
                             Saved ? Saved->getInteger("format").value_or(0) : 0);
  if (Version > SavedFormat)
    return createStringError("a newer unfence wrote it in format " + Twine(Version) +
                             ", and this one reads format " + Twine(SavedFormat));
  if (!Saved) return createStringError("it was not written by 'unfence --save'");
  if (Report->getString("checksum") != checksumOf(*Report))
    return createStringError("it is damaged: its checksum does not match");
  ResultReader Reader;
  SavedResult Result = Reader.read(*Report);
  if (!Reader.BadField.empty())
    return createStringError("it is damaged: the field '" + Twine(Reader.BadField) +
                             "' is missing or wrong");
  Result.Text = Text;
  return Result;
}

Expected<SavedResult> readSavedResult(const std::string &Path) {
  auto Bytes = MemoryBuffer::getFile(Path);
  Expected<SavedResult> Result = Bytes ? parseSavedResult((*Bytes)->getBuffer())
                                       : createStringError(Bytes.getError().message());
  if (Result) return Result;
  return createStringError("cannot use the result '" + Twine(Path) +
                           "': " + toString(Result.takeError()));
}

bool hasHashOnDisk(const std::string &Path, uint64_t Hash) {
  auto Bytes = MemoryBuffer::getFile(Path);
  return Bytes && xxh3_64bits((*Bytes)->getBuffer()) == Hash;
}

bool concerns(const SavedResult &Result, const UnitSources &Unit) {
  return any_of(Result.Changes, [&](const SavedChange &Change) {
    return Unit.FileHashes.contains(Change.Where.File) ||
           findNamesake(Change.Where.File, Result, Unit);
  });
}

std::optional<std::string> findEdit(const SavedResult &Result, const UnitSources &Unit) {
  for (const SavedChange &Change : Result.Changes)
    if (const std::string *Other = findNamesake(Change.Where.File, Result, Unit))
      return "this file reads '" + *Other + "', but '" + Change.Where.File + "' was checked";
  for (const auto &[Path, Hash] : Result.FileHashes) {
    if (!isProjectFile(Path) && !Result.Preprocessed.contains(Path)) continue;
    auto Read = Unit.FileHashes.find(Path);
    if (Read != Unit.FileHashes.end() ? Read->second != Hash : !hasHashOnDisk(Path, Hash))
      return "'" + Path + "' has changed since it was checked";
  }
  return std::nullopt;
}

std::optional<std::string> findPreprocessorDifference(const SavedResult &Result,
                                                      const UnitSources &Unit) {
  for (const auto &[Path, Checked] : Result.Preprocessed) {
    if (!Unit.FileHashes.contains(Path)) continue;
    auto Here = Unit.Preprocessed.find(Path);
    if (Here == Unit.Preprocessed.end() || !std::ranges::includes(Checked, Here->second))
      return "flags or macros give '" + Path + "' other code here than was checked";
  }
  return std::nullopt;
}

} // namespace unfence
