#include "grader/core/submission/choose_main_file.hpp"

#include <algorithm>
#include <functional>

#include "grader/base/text.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/outline.hpp"
#include "grader/core/submission/submission.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

// A Test narrows down the candidates: only the files with the fewest demerits go on to the next test.
struct Test {
  std::function<ptrdiff_t(const std::string& path)> demerits;
  std::string reason;
};

ptrdiff_t count_words(const std::string& path, std::initializer_list<std::string_view> wanted) {
  std::string words = lowercase(path);
  std::ranges::replace_if(words, [](unsigned char c) { return std::isalpha(c) == 0; }, ' ');
  return std::ranges::count_if(
      split_words(words), [&](const std::string& word) { return std::ranges::count(wanted, word) != 0; });
}

ptrdiff_t signs_of_a_backup(const std::string& path) {
  return count_words(path, {"backup", "backups", "bak", "old", "orig", "original"});
}

// Counts the words in `path` that suggest starter code. They weigh less than words that suggest a backup,
// since students often work in the folder that they were given.
ptrdiff_t signs_of_a_starting_point(const std::string& path) {
  return count_words(path, {"handout", "starter", "skeleton", "template", "naive", "draft", "copy"});
}

Choice choose(const FileSet& files, const std::vector<std::string>& paths, std::vector<Test> tests) {
  tests.insert(tests.begin(), {[&](const std::string& path) { return link_target(files.at(path)) ? 1 : 0; },
                               "it is a link to something that was not sent"});
  tests.push_back({signs_of_a_backup, "it is named like a backup"});
  tests.push_back(
      {[](const std::string& path) { return std::ranges::count(path, '/'); }, "it lies in a deeper folder"});
  tests.push_back({signs_of_a_starting_point, "it is named like a handout or a draft"});
  Choice choice{.best = paths};
  for (const auto& [demerits, reason] : tests) {
    if (choice.best.size() < 2) break;
    std::map<ptrdiff_t, std::vector<std::string>> ranks;
    for (const std::string& path : choice.best) ranks[demerits(path)].push_back(path);
    choice.best = std::move(ranks.extract(ranks.begin()).mapped());
    for (const auto& [rank, losers] : ranks) {
      for (const std::string& path : losers) choice.passed_over.push_back({path, reason});
    }
  }
  if (choice.best.empty()) return choice;
  const std::string first = choice.best.front();
  const auto is_same = [&](const std::string& path) {
    return path != first && files.at(path) == files.at(first);
  };
  std::erase_if(choice.best, is_same);
  std::erase_if(choice.passed_over, [&](const PassedOver& other) { return is_same(other.file); });
  return choice;
}

}  // namespace

bool mentions_interface(const SubmissionRules& rules, const std::string& content) {
  const std::string text = content.size() > kMaxSourceBytes ? "" : decode_text(content).value_or("");
  const auto has = [&](const std::string& word) { return text.find(word) != std::string::npos; };
  return has("{") && (has("heapgrade_plugin_entry") || std::ranges::any_of(rules.defines, has));
}

Choice choose_main_file(const SubmissionRules& rules, const FileSet& files,
                        const std::vector<std::string>& paths) {
  const auto is_foreign = [&](const std::string& path) {
    const bool includes_source = files.at(path).find(".c\"") != std::string::npos;
    return !includes_source && !mentions_interface(rules, files.at(path));
  };
  const auto files_missing = [&](const std::string& path) {
    return std::count_if(rules.sources.begin() + 1, rules.sources.end(), [&](const std::string& name) {
      return !find_file(files, fs::path(path).parent_path() / name);
    });
  };
  // With `goes_by_definitions`, ranks a file by whether it defines the lab's functions. A mere mention proves
  // nothing in a lab whose functions have names as common as malloc.
  const auto first_missing = [&](const std::string& path) -> ptrdiff_t {
    if (!rules.goes_by_definitions) return 0;
    const Outline outline =
        outline_of(files.at(path).size() > kMaxSourceBytes ? "" : decode_text(files.at(path)).value_or(""));
    return std::ranges::find_if(rules.defines,
                                [&](const std::string& name) { return outline.defined.contains(name); }) -
           rules.defines.begin();
  };
  return choose(files, paths,
                {{is_foreign, "it holds none of this lab's functions"},
                 {first_missing, "the lab's first function is defined elsewhere"},
                 {files_missing, "the lab's other files are not beside it"}});
}

Choice choose_answer(const FileSet& files, const std::vector<std::string>& paths) {
  return choose(files, paths, {});
}

std::optional<std::string> find_file(const FileSet& files, const fs::path& path) {
  std::string exact = path.lexically_normal();
  if (files.contains(exact)) return exact;
  const auto found = std::ranges::find_if(files, [&](const auto& file) {
    return file.first.size() == exact.size() && lowercase(file.first) == lowercase(exact);
  });
  return found == files.end() ? std::nullopt : std::optional(found->first);
}

}  // namespace heapgrade
