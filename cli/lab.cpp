#include <fmt/core.h>

#include "cli/doctor.hpp"
#include "cli/lab.hpp"
#include "cli/terminal.hpp"
#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/kit/starter_kit.hpp"
#include "grader/tools/authoring.hpp"
#include "grader/tools/draft.hpp"
#include "grader/tools/exports.hpp"

namespace heapgrade::cli {

namespace fs = std::filesystem;

int run_labs() {
  for (const std::string& name : built_in_labs()) {
    const Lab lab = open_lab(name);
    print(fmt::format("{:<19} {} ({})\n", name, lab.title, join(lab.submission.sources)));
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

int run_starter(const LabChoice& choice, std::string folder, const std::string& url,
                const std::optional<std::string>& plugin_language) {
  const Lab lab = open_lab(choice.name, choice.overrides);
  if (folder.empty()) folder = fs::path(lab.name).filename().string() + "-starter";
  const auto language =
      plugin_language ? std::optional(kit::plugin_language_named(*plugin_language)) : std::nullopt;
  write_folder(folder, kit::starter_kit(lab, url, language));
  tell(fmt::format("Wrote the student kit for {} to {}.", lab.name, folder));
  return kSuccess;
}

int run_export(const std::string& platform, const LabChoice& choice, const std::optional<std::string>& seed,
               std::string folder) {
  const Lab lab = open_lab(choice.name, choice.overrides);
  if (folder.empty()) folder = fs::path(lab.name).filename().string() + "-" + platform;
  const bool is_gradescope = platform == "gradescope";
  write_folder(folder, (is_gradescope ? tools::gradescope_autograder : tools::autolab_autograder)(
                           lab, seed.value_or(random_hex(16))));
  tell(fmt::format(
      "Wrote {}. {} It holds the reference and the hidden traces' seed, so keep it from students.", folder,
      is_gradescope ? "Upload autograder.zip under Configure Autograder."
                    : "Upload both files under Autograder Settings, and add one problem called Score."));
  return kSuccess;
}

int run_lab_new(fs::path folder, const std::string& model, const std::vector<std::string>& solution) {
  if (folder.empty() && solution.empty())
    throw InputError("Name the folder to make, as in `heapgrade lab new my-lab`.");
  if (folder.empty())
    folder = (fs::absolute(solution.front()) / "").lexically_normal().parent_path().stem().string() + "-lab";
  const std::string name = (fs::absolute(folder) / "").lexically_normal().parent_path().filename();
  if (!solution.empty()) {
    Cache cache(Cache::user_folder());
    const tools::LabDraft draft =
        tools::draft_lab(read_upload({solution.begin(), solution.end()}), name, {cache, core_count()});
    write_folder(folder, draft.files);
    tell(
        fmt::format("Wrote a lab to {0}, built on {1}, with your solution as its reference. Read its "
                    "lab.toml and rewrite its spec.md, then run `heapgrade lab check {0}`.",
                    folder.string(), draft.base));
    return kSuccess;
  }
  write_folder(folder, tools::copy_lab(model, name));
  tell(fmt::format("Wrote a copy of {0} to {1}. Edit it, then run `heapgrade lab check {1}`.", model,
                   folder.string()));
  return kSuccess;
}

int run_lab_check(const LabChoice& choice, bool mutants) {
  if (mutants) tell("Grading each small edit to the reference. This takes a minute or two.");
  Cache cache(Cache::user_folder());
  const bool sound = print_checkups(
      tools::check_lab(open_lab(choice.name, choice.overrides), {cache, core_count()}, mutants));
  print(sound ? "\nThe lab is ready.\n" : "\nThe lab is not ready.\n");
  return sound ? kSuccess : kSubmissionFailed;
}

}  // namespace heapgrade::cli
