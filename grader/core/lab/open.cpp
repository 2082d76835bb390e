// Merges a lab's folder, its base lab and the caller's overrides into one self-contained set of files.
#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/section.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxLabBytes = size_t{64} << 20;
constexpr int kMaxBases = 4;
constexpr std::string_view kPartPrefix = "part.";

struct Draft {
  toml::table table;
  FileSet files;
};

// Returns the folder of the lab `name`. A name without a slash is looked up among the built-in labs first, so
// that a student's folder of the same name cannot replace one.
fs::path find_folder(const std::string& name, const fs::path& relative_to) {
  std::error_code ignored;
  if (name.find('/') == std::string::npos &&
      fs::exists(labs_folder() / lowercase(name) / "lab.toml", ignored)) {
    return labs_folder() / lowercase(name);
  }
  fs::path path = relative_to / name;
  if (fs::exists(path / "lab.toml", ignored)) return path;
  if (path.filename() == "lab.toml" && fs::exists(path, ignored)) return fs::absolute(path).parent_path();
  throw InputError(fmt::format("There is no lab \"{}\". Name a folder that holds a lab.toml, or one of: {}.",
                               name, join(built_in_labs())));
}

void add_files(const fs::path& folder, const std::string& prefix, FileSet& files) {
  size_t total = 0;
  for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::end(entry); ++entry) {
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file()) {
      total += entry->file_size();
      if (total > kMaxLabBytes)
        throw InputError(fmt::format("The lab in {} is larger than the limit of {}.", folder.string(),
                                     byte_count(kMaxLabBytes)));
      files[prefix + entry->path().lexically_relative(folder).string()] =
          read_file(entry->path(), kMaxLabBytes);
    }
  }
}

// Merges `changes` into `base`. Tables merge key by key. Anything else, including the lists of parts and
// traces, is replaced whole.
void overlay(toml::table& base, const toml::table& changes) {
  for (const auto& [key, value] : changes) {
    if (toml::table* inner = base[key].as_table(); inner != nullptr && value.is_table()) {
      overlay(*inner, *value.as_table());
    } else {
      base.insert_or_assign(key, value);
    }
  }
}

void leave_out(const std::string& path, FileSet& files) {
  const std::string folder = (fs::path(path) / "").string();
  if (std::erase_if(
          files, [&](const auto& file) { return file.first == path || file.first.starts_with(folder); }) == 0)
    throw InputError(fmt::format("lab.toml: without names {}, which is not a file or folder of the base.",
                                 printable_line(path, 60)));
}

// If the [calls] table has changed since `before`, saves the old one as [reference_calls]. The reference
// solution keeps its original function names even if the students' functions are renamed.
void keep_calls_for_reference(toml::table& table, const toml::table& before) {
  if (before.contains("calls") && before["calls"] != std::as_const(table)["calls"])
    table.insert("reference_calls", before["calls"]);
}

Draft read_draft(const fs::path& folder, int depth);

// Merges a lab's files over its base lab. A base that is not built in is looked for relative to `folder`.
// With no `folder`, the base must be built in.
Draft on_its_base(FileSet files, const std::optional<fs::path>& folder, int depth) {
  if (depth > kMaxBases)
    throw InputError(fmt::format("lab.toml: base goes round in a circle, or more than {} deep.", kMaxBases));
  if (!files.contains("lab.toml")) throw InputError("There is no lab.toml among the lab's files.");
  toml::table own = parse_toml(files.at("lab.toml"), (folder.value_or("") / "lab.toml").string());
  const std::string base = Section(own, "").text("base", "");
  const std::vector<std::string> unwanted = Section(own, "").words("without");
  own.erase("base");
  own.erase("without");
  if (!folder && !base.empty() && std::ranges::count(built_in_labs(), base) == 0)
    throw InputError(
        fmt::format("lab.toml: an uploaded lab's base must be one of: {}.", join(built_in_labs())));

  Draft draft = base.empty() ? Draft{} : read_draft(find_folder(base, folder.value_or("")), depth + 1);
  // A lab inherits its base's parts and traces, so it also inherits the base's format if that is newer.
  if (draft.table["format"].value_or(0) > own["format"].value_or(INT32_MAX)) own.erase("format");
  for (const std::string& path : unwanted) leave_out(path, draft.files);
  const toml::table before = draft.table;
  const bool has_reference =
      std::ranges::any_of(files, [](const auto& file) { return file.first.starts_with("reference/"); });
  if (has_reference) draft.table.erase("reference_calls");
  overlay(draft.table, own);
  if (!has_reference) keep_calls_for_reference(draft.table, before);
  files.merge(draft.files);
  draft.files = std::move(files);
  return draft;
}

Draft read_draft(const fs::path& folder, int depth) {
  return on_its_base(read_lab_folder(folder), folder, depth);
}

// Returns the lab.toml key that a short name stands for.
std::string full_key(const toml::table& table, const std::string& key) {
  static const std::map<std::string, std::string> short_names{
      {"accept", "submission.accept"},      {"bits", "build.bits"},    {"cflags", "build.extra_flags"},
      {"compiler", "build.compiler"},       {"poison", "heap.poison"}, {"exact", "dump.exact"},
      {"exercises", "submission.exercises"}};
  std::vector<std::string> names;
  if (const toml::table* settings = table["settings"].as_table()) names = Section(*settings, "").keys();
  if (std::ranges::count(names, key) != 0) return "settings." + key + ".value";
  if (key.find('.') != std::string::npos || table[key].is_value()) return key;
  if (table.contains("calls")) {
    if (std::ranges::count(kCallRoleNames, key.substr(0, key.find('_'))) != 0) return "calls." + key;
    names.insert(names.end(), kCallRoleNames.begin(), kCallRoleNames.end());
  }
  for (const auto& [name, full] : short_names) {
    if ((name == "exact" && !table.contains("dump")) || (name == "exercises" && !table.contains("exercise")))
      continue;
    if (name == key) return full;
    names.push_back(name);
  }
  throw InputError(fmt::format(
      "This lab has no setting called \"{}\". It has {}, and any key of lab.toml such as heap.limit.", key,
      join(names)));
}

toml::table& find_part(toml::table& table, std::string_view name) {
  std::vector<std::string> names;
  if (toml::array* parts = table["part"].as_array(); parts != nullptr && parts->is_array_of_tables()) {
    for (toml::node& part : *parts) {
      names.push_back((*part.as_table())["name"].value_or(std::string()));
      if (lowercase(names.back()) == name) return *part.as_table();
    }
  }
  throw InputError(fmt::format("This lab has no part called \"{}\". Write part.NAME.KEY, with one of: {}.",
                               printable_line(name), printable_line(join(names), 1000)));
}

// Applies one KEY=VALUE. The value is parsed as TOML if possible, and is otherwise a string, so that few
// values need quotes.
void apply_override(toml::table& table, std::string_view assignment) {
  if (assignment.find('=') == std::string_view::npos) {
    throw InputError(fmt::format("Write a change to a lab as KEY=VALUE, not \"{}\".", assignment),
                     {"set", Remedy::give_field});
  }
  const std::string key = full_key(table, lowercase(trim(take_until(assignment, '='))));
  toml::table holder{{"value", std::string(assignment)}};
  try {
    holder = toml::parse("value = " + std::string(assignment));
  } catch (const toml::parse_error&) {  // NOLINT(bugprone-empty-catch): it stays a string
  }

  toml::table* place = &table;
  std::string_view rest = key;
  if (rest.starts_with(kPartPrefix)) {
    rest.remove_prefix(kPartPrefix.size());
    place = &find_part(table, take_until(rest, '.'));
  }
  while (rest.find('.') != std::string_view::npos) {
    place = place->insert(take_until(rest, '.'), toml::table{}).first->second.as_table();
    if (place == nullptr)
      throw InputError(fmt::format("{} can be changed only in a lab of your own.", key), {"set"});
  }
  place->insert_or_assign(rest, *holder.get("value"));
}

Lab finish(Draft draft, const std::vector<std::string>& overrides) {
  add_files(labs_folder() / "adapter-kit", "adapter-kit/", draft.files);
  const toml::table before = draft.table;
  for (const std::string& assignment : overrides) apply_override(draft.table, assignment);
  keep_calls_for_reference(draft.table, before);
  if (draft.table.contains("calls")) {
    draft.files.try_emplace("adapter.c", "#include \"calls/adapter.h\"\n");
  } else {
    std::erase_if(draft.files, [](const auto& file) { return file.first.starts_with("adapter-kit/calls/"); });
  }
  std::ostringstream text;
  text << draft.table << "\n";
  draft.files["lab.toml"] = text.str();
  return load_lab(std::move(draft.files));
}

}  // namespace

std::vector<std::string> built_in_labs() {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(labs_folder())) {
    if (fs::exists(entry.path() / "lab.toml")) names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

fs::path lab_folder(const std::string& name) {
  return find_folder(name, "");
}

FileSet read_lab_folder(const fs::path& folder) {
  FileSet files;
  add_files(folder, "", files);
  const fs::path place = fs::canonical(folder);
  const fs::path traces = place.parent_path().parent_path() / "traces" / place.filename();
  if (std::error_code ignored; !fs::exists(traces / "traces.toml", ignored)) return files;
  add_files(traces, "traces/", files);
  files["lab.toml"] += "\n" + files.extract("traces/traces.toml").mapped();
  return files;
}

Lab open_lab(const std::string& name, const std::vector<std::string>& overrides) {
  return finish(read_draft(lab_folder(name), 0), overrides);
}

Lab open_lab_files(FileSet files, const std::vector<std::string>& overrides) {
  return finish(on_its_base(std::move(files), std::nullopt, 0), overrides);
}

}  // namespace heapgrade
