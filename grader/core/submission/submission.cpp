#include "grader/core/submission/submission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/choose_main_file.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/outline.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxPassedOver = 20;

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

  // Returns the path of the lab's first source file, whose folder is the submission's root.
  std::optional<std::string> find_main_file() {
    auto candidates = paths_named(rules_.sources.front());
    // If the lab takes several files and the first is missing, looks for source that implements the plugin
    // ABI directly. Such a file is a complete submission by itself.
    if (candidates.empty() && rules_.sources.size() > 1)
      candidates = paths_where([&](const std::string& path) { return is_source(path) && speaks_abi(path); });
    if (!candidates.empty() || rules_.sources.size() > 1)
      return take(choose_main_file(rules_, files_, candidates));

    // Falls back on recognising the main file by its content, because a download or a learning management
    // system may have renamed it: mm-1.c, mm (2).c, mm.c.txt.
    const auto is_for_this_lab = [&](const std::string& path) {
      return mentions_interface(rules_, files_.at(path));
    };
    candidates = paths_where(
        [&](const std::string& path) { return is_source(path) && !is_listed(rules_.ignored, path); });
    if (candidates.empty() && files_.size() == 1 && extension(files_.begin()->first) != ".h" &&
        is_for_this_lab(files_.begin()->first))
      return files_.begin()->first;
    if (candidates.size() > 1) std::erase_if(candidates, std::not_fn(is_for_this_lab));
    return take(choose_main_file(rules_, files_, candidates));
  }

  Sources gather(const std::string& main_file) {
    root_ = fs::path(main_file).parent_path();
    const std::string main_name = fs::path(main_file).filename();
    sources_.units.push_back(add_unit(main_file, is_source(main_name) ? main_name : rules_.sources.front()));
    for (size_t i = 1; i < rules_.sources.size() && !speaks_abi(main_file); ++i) {
      const auto path = beside_main_file(rules_.sources[i]);
      if (!path) refuse(fmt::format("{} is missing.", rules_.sources[i]));
      sources_.units.push_back(add_unit(*path, fs::path(*path).filename()));
    }
    add_helpers();
    return std::move(sources_);
  }

  // Adds the answers to exercises, and the list of files that were not chosen.
  Submission complete(Submission submission) {
    for (const std::string& name : rules_.answers) {
      const auto path = take(choose_answer(files_, paths_named(name)));
      if (!path) continue;
      submission.answers[name] = files_.at(*path);
      submission.other_paths.push_back(*path);
    }
    for (const auto& [path, content] : files_) {
      const auto target = link_target(content);
      const auto inside = files_.upper_bound(path + "/");
      const bool led_somewhere = inside != files_.end() && inside->first.starts_with(path + "/");
      if (target && !led_somewhere && std::ranges::count(passed_over_, path, &PassedOver::file) == 0)
        passed_over_.push_back({path, fmt::format("it is a link to {}, which was not sent", *target)});
    }
    // Removes from the list of passed-over files any that was not chosen as the main file but was used
    // anyway.
    if (submission.sources) {
      for (const auto& [name, path] : submission.sources->paths)
        std::erase_if(passed_over_,
                      [&chosen = path](const PassedOver& other) { return other.file == chosen; });
    }
    passed_over_.resize(std::min(passed_over_.size(), kMaxPassedOver));
    submission.passed_over = std::move(passed_over_);
    return submission;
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

  bool speaks_abi(const std::string& path) const {
    return rules_.accepts_plugin && files_.at(path).find("heapgrade_plugin_entry") != std::string::npos;
  }

  std::vector<std::string> paths_named(const std::string& name) const {
    return paths_where([&](const std::string& path) { return base_name(path) == lowercase(name); });
  }

  // Returns the chosen path. If several candidates tie, the upload is refused, so that the student decides.
  std::optional<std::string> take(const Choice& choice) {
    if (choice.best.size() > 1)
      refuse(fmt::format("It is not clear which file to grade: {}.", some_of(choice.best)));
    passed_over_.insert(passed_over_.end(), choice.passed_over.begin(), choice.passed_over.end());
    return choice.best.empty() ? std::nullopt : std::optional(choice.best.front());
  }

  std::optional<std::string> beside_main_file(const fs::path& name) const {
    return find_file(files_, root_ / name);
  }

  // Returns where to store the header that `includer` names as `written`. Nothing can be stored above the
  // build folder, so in a lab with header folders "../include/a.h" is stored as "include/a.h". The compiler
  // still finds it, by way of the include path: ".include/../include/a.h" is the same file.
  fs::path place_of_header(const fs::path& includer, const fs::path& written) const {
    const std::string place = (includer.parent_path() / written).lexically_normal();
    return !rules_.header_folders.empty() && place.starts_with("../") ? place.substr(3) : place;
  }

  std::optional<std::string> find_header(const fs::path& as_included, const fs::path& name) const {
    auto found = rules_.header_folders.empty() ? std::nullopt : find_file(files_, as_included);
    if (!found) found = beside_main_file(name);
    for (const std::string& folder : rules_.header_folders) {
      if (!found) found = beside_main_file(folder / name);
    }
    return found;
  }

  std::string text_of(const std::string& path) const {
    const std::string& content = files_.at(path);
    if (const auto target = link_target(content))
      refuse(fmt::format("{} is a link to {}, which is not among the files sent.", path, *target));
    if (const auto kind = foreign_kind(content)) refuse(fmt::format("{} is {}.", path, *kind));
    if (content.size() > kMaxSourceBytes)
      refuse(fmt::format("{} is larger than {}, the limit for a source file.", path,
                         byte_count(kMaxSourceBytes)));
    auto text = decode_text(content);
    if (!text) refuse(fmt::format("{} is not a text file.", path));
    // Refuses an empty main file only in a one-file lab. In a lab with several, the others may define
    // everything.
    if (trim(*text).empty() && sources_.files.empty() && rules_.sources.size() == 1)
      refuse(fmt::format("{} is empty.", path));
    return std::move(*text);
  }

  std::string add_unit(const std::string& path, const std::string& name) {
    // Lower-cases the file's extension, because a compiler would treat MM.C as C++.
    std::string unit = fs::path(name).replace_extension(extension(name));
    add_file(path, unit);
    return unit;
  }

  // Adds the source files beside the main file that define something which the chosen files lack. So a
  // repository's test programs and earlier drafts are never compiled.
  void add_helpers() {
    std::map<std::string, Outline> others;
    for (const auto& [path, content] : files_) {
      const bool beside = fs::path(path).parent_path() == root_ && extension(path) == ".c";
      if (!beside || is_listed(rules_.ignored, path) || is_chosen(path) || content.size() > kMaxSourceBytes)
        continue;
      const std::string text =
          foreign_kind(content) || link_target(content) ? "" : decode_text(content).value_or("");
      if (!trim(text).empty()) others[path] = outline_of(text);
    }
    // A lab that expects several files and allows extra ones takes every other source file, up to a limit.
    // Choosing by outline_of could miss a file whose definitions are hidden in macros.
    const bool takes_all = rules_.sources.size() > 1 && rules_.helpers && others.size() <= kMaxHelperFiles;
    while (!others.empty()) {
      const auto wanted = names_wanted();
      const auto helper = std::ranges::find_if(others, [&](const auto& other) {
        return takes_all || !other.second.is_clear ||
               std::ranges::any_of(other.second.defined,
                                   [&](const std::string& name) { return wanted.contains(name); });
      });
      if (helper == others.end()) return;
      add_helper(others.extract(helper).key());
    }
  }

  void add_helper(const std::string& path) {
    if (!rules_.helpers) return sources_.unlinked.push_back(fs::path(path).filename());
    if (sources_.helpers.size() == kMaxHelperFiles)
      refuse(fmt::format("There are more than {} further source files.", kMaxHelperFiles));
    sources_.helpers.push_back(add_unit(path, fs::path(path).filename()));
  }

  bool is_chosen(const std::string& path) const {
    return std::ranges::any_of(sources_.paths, [&](const auto& chosen) { return chosen.second == path; });
  }

  // Returns the names that a helper (an extra source file) could supply. Names that the lab's required files
  // define are excluded. Names that helpers define are not, since a helper may be stale, and the link step
  // chooses among them.
  std::set<std::string> names_wanted() {
    std::set<std::string> wanted(rules_.defines.begin(), rules_.defines.end());
    wanted.insert(rules_.may_define.begin(), rules_.may_define.end());
    for (const auto& [name, text] : sources_.files) {
      if (!outlines_.contains(name)) outlines_[name] = outline_of(text);
      const Outline& outline = outlines_[name];
      std::ranges::set_difference(outline.mentioned, outline.own, std::inserter(wanted, wanted.end()));
    }
    for (const std::string& unit : sources_.units) {
      for (const std::string& name : outlines_[unit].defined) wanted.erase(name);
    }
    return wanted;
  }

  // Adds a file and the headers that it includes. No other header is taken, so a stray file can do no harm.
  void add_file(const std::string& path, const std::string& name) {
    if (sources_.files.contains(name)) return;
    if (sources_.files.size() == kMaxSourceFiles)
      refuse(fmt::format("There are more than {} source files.", kMaxSourceFiles));
    const bool clashes = std::ranges::any_of(sources_.files, [&](const auto& file) {
      return file.first.starts_with(name + "/") || name.starts_with(file.first + "/");
    });
    if (name.size() > 200 || clashes)
      refuse(fmt::format("{} cannot be used as a file name.", printable_line(name, 60)));

    std::string content = text_of(path);
    sources_.paths[name] = path;
    for (std::string_view text = sources_.files[name] = std::move(content); !text.empty();) {
      std::string_view line = trim(take_until(text, '\n'));
      if (!line.starts_with('#') || !trim(line.substr(1)).starts_with("include")) continue;
      // Follows #include <...> too if the lab has header folders, since the course puts those on the include
      // path.
      const bool is_bracketed = !rules_.header_folders.empty() && line.find('<') < line.find('"');
      take_until(line, is_bracketed ? '<' : '"');
      const fs::path written = take_until(line, is_bracketed ? '>' : '"');
      const fs::path included = place_of_header(name, written);
      if (included.is_absolute() || is_clutter(included) || !included.has_filename() ||
          is_listed(rules_.ignored, included))
        continue;
      // If the header is only a link to the course's copy, the lab's own header is used.
      const auto found = find_header(fs::path(path).parent_path() / written, included);
      if (found && !link_target(files_.at(*found))) add_file(*found, included);
    }
  }

  const SubmissionRules& rules_;
  const FileSet& files_;
  fs::path root_;
  Sources sources_;
  std::map<std::string, Outline> outlines_;  // an outline for each of sources_.files
  std::vector<PassedOver> passed_over_;
};

// Returns the upload's plugins. A lone binary counts whatever its name, so that a refusal can give the
// reason.
std::vector<std::string> find_plugins(const FileSet& files) {
  std::vector<std::string> plugins;
  for (const auto& [path, content] : files) {
    if (is_elf(content) && (files.size() == 1 || extension(path) == ".so")) plugins.push_back(path);
  }
  return plugins;
}

// Drops the starter kit's own files. Its adapter mentions all of the lab's functions, so it looks like a
// solution.
FileSet without_kit_sources(const SubmissionRules& rules, FileSet files) {
  if (files.size() == 1) return files;
  std::erase_if(files, [&](const auto& file) {
    return file.second.starts_with(kKitSourceMark) && !is_listed(rules.sources, file.first);
  });
  return files;
}

}  // namespace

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
  const FileSet files = without_kit_sources(rules, unpack_archives(upload));
  Selector selector(rules, files);
  const auto plugins = find_plugins(files);
  const bool lone_plugin = files.size() == 1 && !plugins.empty();
  // If the upload also has source, a plugin in it is taken to be a stale build.
  const auto main_file = rules.accepts_source && !lone_plugin ? selector.find_main_file() : std::nullopt;
  const bool is_stray = main_file && !plugins.empty() && !is_listed(rules.sources, *main_file) &&
                        !mentions_interface(rules, files.at(*main_file));
  if (main_file && !is_stray) return selector.complete({.sources = selector.gather(*main_file)});
  if (plugins.empty() && rules.accepts_source) selector.refuse_as_missing();
  if (plugins.empty()) selector.refuse("This assignment does not take source.");
  if (!rules.accepts_plugin) selector.refuse("This assignment does not take compiled code.");
  if (plugins.size() > 1)
    selector.refuse(fmt::format("It is not clear which file to grade: {}.", some_of(plugins)));
  return selector.complete({.plugin = files.at(plugins.front()), .other_paths = plugins});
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
