// Planning edits, writing them to files and printing them as a patch.
#include "utils/unfence/edit/Edit.h"

#include "test/utils/unfence/Unit/Fixture.h"

using namespace unfence;
namespace fs = std::filesystem;

namespace {

class Edit : public InScratchFolder {
protected:
  std::variant<EditPlan, UsageError> tryPlan() {
    Sources Files(Found.Program.FileHashes);
    return planEdits(Found, Files);
  }
  EditPlan plan() { return std::get<EditPlan>(tryPlan()); }
  static std::string apply(const EditPlan &Plan) {
    return applyEdits(Plan).value_or(UsageError()).Message;
  }
  size_t countFiles() const { return std::distance(fs::directory_iterator(Folder), {}); }
};

TEST_F(Edit, KeepsEveryOtherByte) {
  write("a b.c", "\xEF\xBB\xBF// caf\xE9\r\n\tf(\"\xC3\xA9\", SC);\r\ng(sc)");
  suggest("a b.c", "sc", "x");
  suggest("a b.c", "SC", "relaxed");
  EXPECT_EQ(apply(plan()), "");
  EXPECT_EQ(read("a b.c"), "\xEF\xBB\xBF// caf\xE9\r\n\tf(\"\xC3\xA9\", relaxed);\r\ng(x)");
  EXPECT_EQ(countFiles(), 1U);
}

TEST_F(Edit, KeepsLinksAndPermissionsAndMergesTwoPathsOfOneFile) {
  write("real.h", "A B");
  const fs::perms Mode = fs::perms::owner_all | fs::perms::group_read;
  fs::permissions("real.h", Mode);
  fs::create_symlink("real.h", "link.h");
  suggest("link.h", "A", "a");
  suggest("real.h", "B", "b");
  EXPECT_EQ(apply(plan()), "");
  EXPECT_TRUE(fs::is_symlink("link.h"));
  EXPECT_EQ(read("real.h"), "a b");
  EXPECT_EQ(fs::status("real.h").permissions(), Mode);
}

TEST_F(Edit, RefusesWhenAnyCheckedFileChanged) {
  write("a.c", "A");
  write("b.h", "B");
  suggest("a.c", "A", "a");
  Found.Program.FileHashes["b.h"] = hashOf("what it was");
  EXPECT_TRUE(contains(std::get<UsageError>(tryPlan()).Message, "'b.h' changed"));
}

TEST_F(Edit, ChangesNoFileIfOneChangedAfterPlanning) {
  write("a.c", "A");
  write("b.c", "B");
  suggest("a.c", "A", "a");
  suggest("b.c", "B", "b");
  const EditPlan Plan = plan();
  write("b.c", "B, and more");
  EXPECT_TRUE(
      contains(apply(Plan), "b.c' changed while it was being checked; no file was changed"));
  EXPECT_EQ(read("a.c") + read("b.c"), "AB, and more");
  EXPECT_EQ(countFiles(), 2U);
}

TEST_F(Edit, ChangesNoFileIfOneIsReadOnly) {
  write("a.c", "A");
  write("b.c", "B");
  fs::permissions("b.c", fs::perms::owner_read);
  suggest("a.c", "A", "a");
  suggest("b.c", "B", "b");
  EXPECT_TRUE(contains(apply(plan()), "b.c': Permission denied; no file was changed"));
  EXPECT_EQ(read("a.c") + read("b.c"), "AB");
  EXPECT_EQ(countFiles(), 2U);
}

TEST_F(Edit, SkipsWhatCannotBeWrittenAndSaysWhy) {
  write("a.c", "A BB C D");
  suggest("a.c", "A", "a").InSystemHeader = true;
  suggest("a.c", "BB", "b");
  suggest("a.c", "B C", "overlap");
  SiteInfo &InMacro = suggest("a.c", "D", "d");
  InMacro.Rewrites.clear();
  InMacro.Obstacle = "a macro supplies this order";
  suggest("a.c", "D", "d").Rewrites[0].Edits[0].Length = 2;
  const EditPlan Plan = plan();
  EXPECT_EQ(Plan.Taken.size(), 1U);
  ASSERT_EQ(Plan.Skipped.size(), 4U);
  EXPECT_TRUE(contains(Plan.Skipped[0].Why, "system header"));
  EXPECT_TRUE(contains(Plan.Skipped[1].Why, "overlaps"));
  EXPECT_TRUE(contains(Plan.Skipped[2].Why, "a macro"));
  EXPECT_TRUE(contains(Plan.Skipped[3].Why, "outside the text"));
  EXPECT_EQ(apply(Plan), "");
  EXPECT_EQ(read("a.c"), "A b C D");
}

TEST_F(Edit, PlansNothingUnlessVerified) {
  write("a.c", "A");
  suggest("a.c", "A", "a");
  for (Verdict Outcome : {Verdict::Inconclusive, Verdict::Unsupported, Verdict::Violation}) {
    Found.Result.Outcome = Outcome;
    EXPECT_TRUE(plan().Files.empty());
  }
}

TEST_F(Edit, PatchMergesNearHunksAndTracksLineCounts) {
  write("my q.c", "1\nA\nB\n4\nC\n6\n7\n8\n9\n10\n11\n12\n13\nD");
  suggest("my q.c", "A\nB", "ab");
  suggest("my q.c", "C", "c");
  suggest("my q.c", "D", "d");
  EXPECT_EQ(renderPatch(plan(), Folder),
            "--- a/my q.c\t\n+++ b/my q.c\t\n"
            "@@ -1,8 +1,7 @@\n 1\n-A\n-B\n+ab\n 4\n-C\n+c\n 6\n 7\n 8\n"
            "@@ -11,4 +10,4 @@\n 11\n 12\n 13\n-D\n\\ No newline at end of file\n"
            "+d\n\\ No newline at end of file\n");
}

TEST_F(Edit, PatchQuotesAwkwardNamesAndNeverClimbs) {
  write("src/\"\n.c", "A\n");
  suggest("src/\"\n.c", "A", "a");
  EXPECT_EQ(patchRoot(plan(), Folder), Folder);
  EXPECT_EQ(patchRoot(plan(), Folder / "build"), Folder / "src");
  EXPECT_TRUE(contains(renderPatch(plan(), Folder), "--- \"a/src/\\\"\\012.c\"\n"));
}

} // namespace
