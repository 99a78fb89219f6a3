// Writes and reads source records. Paths need not be UTF-8, so the format is counted bytes.
#include "passes/records/SourceRecord.h"

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/Error.h"

using namespace llvm;

namespace unfence {
namespace {

constexpr std::string_view Opening = "/* unfence-sites-3 ";
constexpr std::string_view MarkerOpening = "/* unfence-fence ";
constexpr std::string_view Closing = " */";

struct Writer {
  std::string Bytes;
  void number(uint64_t &N) { Bytes += std::to_string(N) + ' '; }
  void count(uint64_t &N) { number(N); }
  void text(std::string &Text) { Bytes += std::to_string(Text.size()) + ' ' + Text; }
};

struct Reader {
  StringRef Bytes;
  bool Damaged = false;
  void number(uint64_t &N) { Damaged |= Bytes.consumeInteger(10, N) || !Bytes.consume_front(" "); }
  void count(uint64_t &N) {
    number(N);
    Damaged |= N > Bytes.size();
    if (Damaged) N = 0;
  }
  void text(std::string &Text) {
    uint64_t Size = 0;
    count(Size);
    Text = Bytes.take_front(Size);
    Bytes = Bytes.drop_front(Size);
  }
};

/// Lists each type's fields once, for both directions.
template <typename Stream> struct Fields {
  Stream &Data;

  template <typename... Types> void all(Types &...Values) { (one(Values), ...); }

  template <typename T> void one(T &Scalar) {
    auto N = static_cast<uint64_t>(Scalar);
    Data.number(N);
    Scalar = static_cast<T>(N);
  }
  template <typename T> void one(std::vector<T> &Items) {
    uint64_t Size = Items.size();
    Data.count(Size);
    Items.resize(Size);
    for (T &Item : Items) one(Item);
  }
  template <typename T> void one(std::set<T> &Items) { asList<T>(Items); }
  template <typename K, typename V> void one(std::map<K, V> &Items) {
    asList<std::pair<K, V>>(Items);
  }
  template <typename T> void asList(auto &Items) {
    std::vector<T> List(Items.begin(), Items.end());
    one(List);
    Items.insert(List.begin(), List.end());
  }
  template <typename T> void one(std::optional<T> &Item) {
    bool Present = Item.has_value();
    T Value = Item.value_or(T());
    all(Present, Value);
    if (Present) Item = Value;
  }
  template <typename A, typename B> void one(std::pair<A, B> &P) { all(P.first, P.second); }
  void one(std::string &Text) { Data.text(Text); }
  void one(SourceLocation &L) { all(L.File, L.Line, L.Column); }
  void one(DebugPosition &P) { all(P.RealPath, P.Line, P.Column); }
  // An edit's file is that of its site.
  void one(TextEdit &E) { all(E.Offset, E.Length, E.Text); }
  void one(Rewrite &R) { all(R.Order, R.FailureOrder, R.Edits); }
  void one(SiteInfo &S) {
    all(S.Rules.Op, S.Rules.Written, S.Rules.Pinned, S.Where, S.Object, S.Callee, S.InSystemHeader,
        S.Rewrites, S.Obstacle, S.Offered, S.InTemplate);
  }
  void one(OperationRecord &R) {
    all(R.What, R.Key, R.FailureKey, R.Paths, R.Info, R.FailureOrder, R.FailureWhere);
  }
  void one(FunctionTraits &T) {
    all(T.Is, T.IsPublic, T.IsInstance, T.Frees, T.Class, T.ClassHoldsAtomic);
  }
  void one(OutlinedAccess &A) { all(A.Op, A.Names, A.Paths); }
  void one(OutlinedFunction &F) {
    all(F.Key, F.Traits, F.Name, F.DebugName, F.At, F.File, F.LastLine, F.IsTemplate, F.Callees,
        F.Accesses, F.Parameters);
  }
  void one(SourceOutline &O) { all(O.Functions, O.Aliases, O.Overriders); }
  void one(SourceRecord &R) {
    all(R.Operations, R.FileHashes, R.Preprocessed, R.Types, R.MainFile, R.Outline);
  }
};

} // namespace

std::string encodeRecord(SourceRecord Record) {
  Writer Out;
  Fields<Writer>{Out}.one(Record);
  return std::string(Opening) + encodeBase64(Out.Bytes) + std::string(Closing);
}

std::optional<std::vector<SourceRecord>> takeRecords(std::string &Assembly) {
  std::vector<SourceRecord> Records;
  for (size_t Begin = 0; (Begin = Assembly.find(Opening, Begin)) != std::string::npos;) {
    size_t End = Assembly.find(Closing, Begin + Opening.size());
    if (End == std::string::npos) return std::nullopt;
    std::vector<char> Bytes;
    if (errorToBool(decodeBase64(StringRef(Assembly).slice(Begin + Opening.size(), End), Bytes)))
      return std::nullopt;
    Reader In{StringRef(Bytes.data(), Bytes.size())};
    Fields<Reader>{In}.one(Records.emplace_back());
    if (In.Damaged || !In.Bytes.empty()) return std::nullopt;
    Assembly.erase(Begin, End + Closing.size() - Begin);
  }
  if (StringRef(Assembly).trim().empty()) Assembly.clear();
  return Records;
}

std::string markerFor(std::string_view Key) {
  return std::string(MarkerOpening).append(Key).append(Closing);
}

std::optional<std::string> keyOfMarker(std::string_view Assembly) {
  StringRef Key = Assembly;
  if (!Key.consume_front(MarkerOpening) || !Key.consume_back(Closing)) return std::nullopt;
  return Key.str();
}

bool containsRecord(std::string_view Assembly) { return Assembly.find(Opening) != Assembly.npos; }

} // namespace unfence
