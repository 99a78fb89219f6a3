// A scratch folder, and findings that are made up without compiling anything.
#ifndef UNFENCE_TEST_UTILS_UNIT_FIXTURE_H
#define UNFENCE_TEST_UTILS_UNIT_FIXTURE_H

#include "utils/unfence/findings/Report.h"
#include "utils/unfence/findings/Sources.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace unfence {

/// Each test runs in an empty working directory.
class InScratchFolder : public testing::Test {
protected:
  void SetUp() override {
    std::string Name = std::filesystem::temp_directory_path() / "unfence-test-XXXXXX";
    ASSERT_NE(mkdtemp(Name.data()), nullptr);
    Folder = std::filesystem::canonical(Name);
    Previous = std::filesystem::current_path();
    std::filesystem::current_path(Folder);
    Found.What = Goal::Relax;
    Found.Result.Outcome = Verdict::Verified;
  }

  void TearDown() override {
    std::filesystem::current_path(Previous);
    std::filesystem::remove_all(Folder);
  }

  static void write(const std::string &Path, std::string_view Text) {
    std::filesystem::create_directories(std::filesystem::absolute(Path).parent_path());
    std::ofstream(Path, std::ios::binary) << Text;
  }

  static std::string read(const std::string &Path) { return readFile(Path).value_or("(missing)"); }

  /// Suggests relaxed for a seq_cst load, by replacing the first `Old` in the file with `New`.
  SiteInfo &suggest(const std::string &Path, const std::string &Old, const std::string &New) {
    const std::string Text = read(Path), Before = Text.substr(0, Text.find(Old));
    Found.Program.FileHashes[Path] = hashOf(Text);
    Found.Result.Sites.push_back({MemoryOrder::Relaxed, true, {}});
    SiteInfo &Site = Found.Program.Sites.emplace_back();
    Site.Where = {Path, static_cast<unsigned>(std::ranges::count(Before, '\n') + 1),
                  static_cast<unsigned>(Before.size() - Before.rfind('\n'))};
    Site.Callee = "load";
    Site.Object = "x";
    Site.Size = 4;
    Site.Rewrites = {{MemoryOrder::Relaxed, {}, {{Path, Before.size(), Old.size(), New}}}};
    return Site;
  }

  std::filesystem::path Folder, Previous;
  Report Found;
};

inline testing::AssertionResult contains(const std::string &Text, const std::string &Part) {
  if (Text.find(Part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "no\n" << Part << "\nin\n" << Text;
}

} // namespace unfence

#endif
