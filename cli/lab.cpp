// The subcommands that list, hand out, make and check labs.
#include <fmt/core.h>

#include "cli/commands.hpp"
#include "grader/authoring.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/compile/compile.hpp"

namespace heapgrade::cli {
namespace {

namespace fs = std::filesystem;

// Someone's work may be there, so nothing is ever replaced.
void write_folder(const fs::path& folder, const FileSet& files) {
  try {
    if (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder))) {
      throw InputError(fmt::format("{} exists already. Name a new or empty folder.", folder.string()));
    }
    for (const auto& [name, content] : files) write_new_file(folder / name, content);
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("Cannot write to {}: {}.", folder.string(), error.code().message()));
  }
}

}  // namespace

int run_labs() {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    print(fmt::format("{:<17} {} ({})\n", name, lab.title, join(lab.submission.sources)));
  }
  return kSuccess;
}

int run_lab_prepare() {
  fs::remove_all(Cache::prepared_folder());
  Cache cache(Cache::prepared_folder());
  const std::vector<std::string> names = built_in_labs();
  for_each_index(names.size(), core_count(), [&](size_t i) {
    const Lab lab = open_lab(names[i]);
    const Compiler compiler(lab, cache, {});
    compiler.toolchain();
    compiler.reference();
  });
  return kSuccess;
}

int run_starter(const LabChoice& choice, std::string folder) {
  const Lab lab = open_lab(choice.name, choice.overrides);
  if (folder.empty()) folder = fs::path(lab.name).filename().string() + "-starter";
  write_folder(folder, starter_kit(lab));
  tell(fmt::format("Wrote the student kit for {} to {}.", lab.name, folder));
  return kSuccess;
}

int run_lab_new(const fs::path& folder, const std::string& model) {
  write_folder(folder,
               copy_lab(model, (fs::absolute(folder) / "").lexically_normal().parent_path().filename()));
  tell(fmt::format("Wrote a copy of {0} to {1}. Edit it, then run `heapgrade lab check {1}`.", model,
                   folder.string()));
  return kSuccess;
}

int run_lab_check(const LabChoice& choice) {
  Cache cache(Cache::user_folder());
  const bool sound =
      print_checkups(check_lab(open_lab(choice.name, choice.overrides), {cache, core_count()}));
  print(sound ? "\nThe lab is ready.\n" : "\nThe lab is not ready.\n");
  return sound ? kSuccess : kSubmissionFailed;
}

}  // namespace heapgrade::cli
