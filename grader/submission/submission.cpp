#include "grader/submission/submission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/submission/archive.hpp"
#include "grader/submission/file_kind.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

std::string base_name(const std::string& path) {
  return lowercase(fs::path(path).filename().string());
}

std::string extension(const std::string& path) {
  return lowercase(fs::path(path).extension().string());
}

bool is_source(const std::string& path) {
  return extension(path) == ".c" || is_cxx_source(path);
}

bool is_listed(const std::vector<std::string>& names, const std::string& path) {
  return std::ranges::any_of(names,
                             [&](const std::string& name) { return lowercase(name) == base_name(path); });
}

std::string some_of(std::vector<std::string> names) {
  constexpr size_t kShown = 8;
  const size_t more = names.size() - std::min(names.size(), kShown);
  names.resize(names.size() - more);
  return join(names) + (more > 0 ? fmt::format(" and {} more", more) : "");
}

class Selector {
 public:
  Selector(const SubmissionRules& rules, const FileSet& files) : rules_(rules), files_(files) {}

  // The path of the lab's first source file. Its folder is the submission's root.
  std::optional<std::string> find_main_file() const {
    if (auto named = shallowest(paths_where(
            [&](const std::string& path) { return base_name(path) == lowercase(rules_.sources.front()); })))
      return named;
    if (rules_.sources.size() > 1) return std::nullopt;

    // A download or an LMS renames files: mm-1.c, mm (2).c, mm.c.txt.
    auto candidates = paths_where(
        [&](const std::string& path) { return is_source(path) && !is_listed(rules_.ignored, path); });
    if (candidates.empty() && files_.size() == 1 && extension(files_.begin()->first) != ".h" &&
        mentions_interface(files_.begin()->first))
      return files_.begin()->first;
    if (candidates.size() > 1) {
      const auto all = candidates;
      std::erase_if(candidates, [&](const std::string& path) { return !mentions_interface(path); });
      if (candidates.size() != 1)
        refuse(fmt::format("It is not clear which file to grade: {}.", some_of(all)));
    }
    return candidates.empty() ? std::nullopt : std::optional(candidates.front());
  }

  Sources gather(const std::string& main_file) {
    root_ = fs::path(main_file).parent_path();
    const std::string main_name = fs::path(main_file).filename();
    sources_.units.push_back(add_unit(main_file, is_source(main_name) ? main_name : rules_.sources.front()));
    for (size_t i = 1; i < rules_.sources.size(); ++i) {
      const auto path = beside_main_file(rules_.sources[i]);
      if (!path) refuse(fmt::format("{} is missing.", rules_.sources[i]));
      sources_.units.push_back(add_unit(*path, fs::path(*path).filename()));
    }
    if (rules_.helpers) add_helpers();
    return std::move(sources_);
  }

  FileSet find_answers() const {
    FileSet answers;
    for (const std::string& name : rules_.answers) {
      const auto path = shallowest(
          paths_where([&](const std::string& other) { return base_name(other) == lowercase(name); }));
      if (path) answers[name] = files_.at(*path);
    }
    return answers;
  }

  [[noreturn]] void refuse_as_missing() const {
    if (files_.empty()) refuse("There is no file in what was sent.");
    const auto& [name, content] = *files_.begin();
    if (files_.size() == 1 && extension(name) != ".h") text_of(name);
    refuse(fmt::format("{} is not among the files sent: {}.", rules_.sources.front(),
                       some_of(paths_where([](const std::string&) { return true; }))));
  }

  [[noreturn]] void refuse(const std::string& what) const {
    throw InputError(what + " " + what_to_send(rules_));
  }

 private:
  std::vector<std::string> paths_where(const auto& wanted) const {
    std::vector<std::string> paths;
    for (const auto& [path, content] : files_) {
      if (wanted(path)) paths.push_back(path);
    }
    return paths;
  }

  // A copy in a deeper folder is a backup. Two that differ at the same depth are a question for the student.
  std::optional<std::string> shallowest(std::vector<std::string> paths) const {
    if (paths.empty()) return std::nullopt;
    const auto depth = [](const std::string& path) { return std::ranges::count(path, '/'); };
    std::string best = std::ranges::min(paths, {}, depth);
    std::erase_if(paths, [&](const std::string& path) {
      return depth(path) > depth(best) || (path != best && files_.at(path) == files_.at(best));
    });
    if (paths.size() > 1) refuse(fmt::format("It is not clear which file to grade: {}.", some_of(paths)));
    return best;
  }

  bool mentions_interface(const std::string& path) const {
    const std::string& content = files_.at(path);
    const std::string text = content.size() > kMaxSourceBytes ? "" : decode_text(content).value_or("");
    const auto has = [&](const std::string& word) { return text.find(word) != std::string::npos; };
    return has("{") && (has("heapgrade_plugin_entry") || std::ranges::any_of(rules_.defines, has));
  }

  // Letter case is ignored, as it was on the machine where the code was written.
  std::optional<std::string> beside_main_file(const fs::path& name) const {
    std::string path = (root_ / name).lexically_normal();
    if (files_.contains(path)) return path;
    const auto matches = paths_where([&](const std::string& other) {
      return other.size() == path.size() && lowercase(other) == lowercase(path);
    });
    return matches.empty() ? std::nullopt : std::optional(matches.front());
  }

  std::string text_of(const std::string& path) const {
    const std::string& content = files_.at(path);
    if (const auto kind = foreign_kind(content)) refuse(fmt::format("{} is {}.", path, *kind));
    if (content.size() > kMaxSourceBytes)
      refuse(fmt::format("{} is larger than {}, the limit for a source file.", path,
                         byte_count(kMaxSourceBytes)));
    auto text = decode_text(content);
    if (!text) refuse(fmt::format("{} is not a text file.", path));
    if (trim(*text).empty() && extension(path) != ".h") refuse(fmt::format("{} is empty.", path));
    return std::move(*text);
  }

  std::string add_unit(const std::string& path, const std::string& name) {
    // To a compiler, MM.C would be C++.
    std::string unit = fs::path(name).replace_extension(extension(name));
    add_file(path, unit);
    return unit;
  }

  void add_helpers() {
    for (const auto& [path, content] : files_) {
      const bool beside = fs::path(path).parent_path() == root_ && extension(path) == ".c";
      if (!beside || is_listed(rules_.sources, path) || is_listed(rules_.ignored, path)) continue;
      if (content.size() > kMaxSourceBytes || trim(decode_text(content).value_or("")).empty()) continue;
      if (sources_.helpers.size() == kMaxHelperFiles)
        refuse(fmt::format("There are more than {} further source files.", kMaxHelperFiles));
      sources_.helpers.push_back(add_unit(path, fs::path(path).filename()));
    }
  }

  // Only what is included comes along, so that a stray file can do no harm.
  void add_file(const std::string& path, const std::string& name) {
    if (sources_.files.contains(name)) return;
    if (sources_.files.size() == kMaxSourceFiles)
      refuse(fmt::format("There are more than {} source files.", kMaxSourceFiles));
    const bool clashes = std::ranges::any_of(sources_.files, [&](const auto& file) {
      return file.first.starts_with(name + "/") || name.starts_with(file.first + "/");
    });
    if (name.size() > 200 || clashes)
      refuse(fmt::format("{} cannot be used as a file name.", printable_line(name, 60)));

    for (std::string_view text = sources_.files[name] = text_of(path); !text.empty();) {
      std::string_view line = trim(take_until(text, '\n'));
      if (!line.starts_with('#') || !trim(line.substr(1)).starts_with("include")) continue;
      take_until(line, '"');
      const fs::path included = (fs::path(name).parent_path() / take_until(line, '"')).lexically_normal();
      if (included.is_absolute() || is_clutter(included) || !included.has_filename() ||
          is_listed(rules_.ignored, included))
        continue;
      if (const auto found = beside_main_file(included)) add_file(*found, included);
    }
  }

  const SubmissionRules& rules_;
  const FileSet& files_;
  fs::path root_;
  Sources sources_;
};

// A lone binary counts whatever its name, so that the reason it will not do can be given.
std::vector<std::string> find_plugins(const FileSet& files) {
  std::vector<std::string> plugins;
  for (const auto& [path, content] : files) {
    if (is_elf(content) && (files.size() == 1 || extension(path) == ".so")) plugins.push_back(path);
  }
  return plugins;
}

}  // namespace

bool is_cxx_source(const std::string& name) {
  return std::ranges::count(std::array{".cpp", ".cc", ".cxx"}, extension(name)) != 0;
}

std::string what_to_send(const SubmissionRules& rules) {
  if (!rules.accepts_source) return "Send a plugin (.so) built against heapgrade_plugin.h.";
  return fmt::format("Send {}, as plain text or in a zip or tar{}.", join(rules.sources),
                     rules.accepts_plugin ? ", or a plugin (.so)" : "");
}

Sources select_sources(const SubmissionRules& rules, const FileSet& files) {
  Selector selector(rules, files);
  const auto main_file = selector.find_main_file();
  if (!main_file) selector.refuse_as_missing();
  return selector.gather(*main_file);
}

Submission open_submission(const SubmissionRules& rules, const FileSet& upload) {
  const FileSet files = unpack_archives(upload);
  const Selector selector(rules, files);
  const auto plugins = find_plugins(files);
  // Beside source, a plugin is a stale build.
  const bool source_wins = rules.accepts_source && files.size() > 1 && selector.find_main_file();
  if (plugins.empty() || source_wins) {
    if (!rules.accepts_source) selector.refuse("This assignment does not take source.");
    return {.sources = select_sources(rules, files), .answers = selector.find_answers()};
  }
  if (!rules.accepts_plugin) selector.refuse("This assignment does not take compiled code.");
  if (plugins.size() > 1)
    selector.refuse(fmt::format("It is not clear which file to grade: {}.", some_of(plugins)));
  return {.plugin = files.at(plugins.front()), .answers = selector.find_answers()};
}

FileSet readable_files(const SubmissionRules& rules, const FileSet& upload) {
  try {
    const Submission submission = open_submission(rules, upload);
    FileSet files = submission.sources.value_or(Sources{}).files;
    for (const auto& [name, content] : submission.answers)
      files[name] = decode_text(content.substr(0, kMaxSourceBytes)).value_or("");
    return files;
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace heapgrade
