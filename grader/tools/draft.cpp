#include "grader/tools/draft.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/explain/lab_guess/guess_lab.hpp"
#include "grader/kit/starter_kit.hpp"
#include "grader/tools/authoring.hpp"

namespace heapgrade::tools {
namespace {

using KeysAndValues = std::vector<std::pair<std::string, std::string>>;

Lab with_changes(const std::string& base, const KeysAndValues& changes) {
  std::vector<std::string> overrides;
  for (const auto& [key, value] : changes) overrides.push_back(fmt::format("{}={}", key, value));
  return open_lab(base, overrides);
}

// Adds the size of the solution's heap array, which only the compiler knows. The build looks for an array of
// about the lab's heap size, so a few sizes are tried.
void add_array_size(const std::string& base, const Sources& sources, const Resources& resources,
                    KeysAndValues& changes) {
  for (const char* guess : {"1048576", "65536", "4096"}) {
    KeysAndValues trying = changes;
    trying.emplace_back("heap.limit", guess);
    const Lab lab = with_changes(base, trying);
    const uint64_t bytes =
        Compiler(lab, resources.cache, resources.stop).build(sources, resources.threads).array_bytes;
    if (bytes == 0) continue;
    changes.emplace_back("heap.limit", std::to_string(bytes));
    return;
  }
  throw InputError(
      "It is not clear where that solution's memory comes from: it calls neither sbrk nor mmap, and no "
      "static array was "
      "found in it. If it compiles, and uses a function of your course's, write a [calls] table that names "
      "it.");
}

// If the solution calls its course's own sbrk and never mentions -1, records that this sbrk fails by
// returning NULL.
void add_failure_of_sbrk(const Sources& sources, KeysAndValues& changes) {
  const auto tests_for_minus_one = [](const auto& file) {
    return file.second.find(")-1") != std::string::npos || file.second.find(") -1") != std::string::npos ||
           file.second.find("= -1") != std::string::npos;
  };
  const bool has_own =
      std::ranges::any_of(changes, [](const auto& change) { return change.first == "calls.sbrk"; });
  if (has_own && std::ranges::none_of(sources.files, tests_for_minus_one))
    changes.emplace_back("calls.sbrk_fails_with", "\"null\"");
}

std::string lab_toml(const std::string& name, const std::string& base,
                     const std::vector<std::string>& replaced, const KeysAndValues& changes) {
  std::string text = fmt::format(
      "# Whatever is not here comes from the base. docs/staff/lab-format.md lists the keys.\n"
      "format = {0}\nname = \"{1}\"\ntitle = \"{1}\"\nbase = \"{2}\"\nwithout = [\"{3}\"]\n",
      kLabFormat, name, base, join(replaced, "\", \""));
  std::map<std::string, std::string> tables;
  for (const auto& [key, value] : changes)
    tables[key.substr(0, key.find('.'))] += fmt::format("{} = {}\n", key.substr(key.find('.') + 1), value);
  for (const auto& [table, lines] : tables) text += fmt::format("\n[{}]\n{}", table, lines);
  return text;
}

}  // namespace

LabDraft draft_lab(const FileSet& solution, const std::string& name, const Resources& resources) {
  check_lab_name(name);
  const FileSet files = unpack_archives(solution);
  const std::optional<explain::Fit> fit = explain::find_fit(files);
  if (!fit) {
    throw InputError(
        "No allocator was found there. It needs a function with `alloc` in its name that takes a size and "
        "returns a "
        "pointer, and one with `free` in its name, neither of them static; and its memory must not come from "
        "the C "
        "library's malloc. Otherwise, copy a lab with --from.");
  }
  const std::string base = fit->labs.front();
  KeysAndValues changes = fit->changes;
  std::string main_name = std::filesystem::path(fit->main_file).filename();
  if (!main_name.ends_with(".c") || !std::ranges::all_of(main_name, [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '_' || c == '-' || c == '.';
      }))
    main_name = "allocator.c";
  if (!changes.empty()) changes.emplace_back("submission.sources", fmt::format("[\"{}\"]", main_name));
  const Sources sources = select_sources(with_changes(base, changes).submission, files);
  if (open_lab(base).heap.source == HeapSource::array) add_array_size(base, sources, resources, changes);
  add_failure_of_sbrk(sources, changes);
  const Lab lab = with_changes(base, changes);

  FileSet draft{{"spec.md", lab.files.at("spec.md")}};
  for (const auto& [path, content] : sources.files)
    draft["reference/" + (path == sources.units.front() ? lab.submission.sources.front() : path)] = content;
  for (const std::string& answer : lab.submission.answers)
    draft["reference/" + answer] = lab.files.at("reference/" + answer);
  std::vector<std::string> replaced{"reference"};
  if (lab.files.contains("harmless.toml")) replaced.emplace_back("harmless.toml");
  if (lab.calls && !fit->changes.empty()) {
    replaced.emplace_back("starter");
    if (!lab.folder("include").empty()) replaced.emplace_back("include");
    for (const auto& [path, content] : kit::starter_files(lab)) draft["starter/" + path] = content;
  }
  draft["lab.toml"] = lab_toml(name, base, replaced, changes);
  return {std::move(draft), base};
}

}  // namespace heapgrade::tools
