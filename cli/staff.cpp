#include "cli/staff.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "cli/terminal.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/submission/archive.hpp"
#include "server/batch/download_files.hpp"
#include "server/course/model/installation.hpp"
#include "server/store/copy.hpp"

namespace heapgrade::cli {
namespace {

namespace fs = std::filesystem;

// Returns the Caller as whom the command line acts. It is an administrator, because anyone who can open the
// database can do anything.
course::Caller at_the_command_line(const course::Course& course) {
  return {{.course_id = course.id(),
           .name = "(command line)",
           .role = course::Role::instructor,
           .is_admin = true}};
}

std::string read_attachment(const fs::path& path, size_t limit) {
  if (std::error_code ignored; !fs::is_directory(path, ignored)) return read_file(path, limit);
  batch::DownloadFiles downloaded = batch::read_download_files(path);
  for (const std::string& folder : downloaded.empty_folders) downloaded.files[folder + ".empty"] = "";
  for (const auto& [name, reason] : downloaded.unplaced)
    tell(fmt::format("Warning: {} was left out: {}", name, reason));
  return write_archive(downloaded.files, ArchiveKind::tar);
}

operations::Input input_from(const operations::Operation& operation, const StaffOptions& options) {
  operations::Input input{.whole_lists = true};
  for (const operations::Field& field : operation.fields) {
    const auto given = options.values.find(field.name);
    if (given == options.values.end()) continue;
    for (const std::string& value : given->second) {
      if (field.kind == operations::Field::Kind::lab) {
        for (auto& [path, content] : open_lab(value).files)
          input.files.push_back({operations::kLabFilesField, path, std::move(content)});
      } else if (field.is_file()) {
        input.files.push_back(
            {field.name, fs::path(value).filename(), read_attachment(value, operation.max_upload)});
      } else {
        input.fields.emplace(field.name, value);
      }
    }
  }
  return input;
}

}  // namespace

int run_staff(const StaffCommand& command, const store::Location& location, const StaffOptions& options) {
  const operations::Operation& operation = *command.operation;
  if (operation.media_type == "application/zip" && options.output.empty() && isatty(STDOUT_FILENO) != 0)
    throw InputError("This writes a zip. Name a file for it with -o.");
  // Check that the output is writable before making new tokens, and never overwrite a file that may hold old
  // ones. A token cannot be shown twice, so the file may be its only copy.
  if (!options.output.empty()) check_writable(options.output);
  if (operation.gives_tokens && fs::is_regular_file(options.output) && !fs::is_empty(options.output))
    throw InputError(options.output + " may hold tokens that cannot be shown again. Name a new file.");
  course::Installation installation(location);
  const char* usual = secure_getenv("HEAPGRADE_COURSE");
  course::Course& course =
      installation.course_called(options.course.empty() && usual != nullptr ? usual : options.course);
  operations::Input input = input_from(operation, options);
  input.fields.insert(command.presets.begin(), command.presets.end());
  const std::string text = command.run(course, at_the_command_line(course), input, options.format);
  options.output.empty() ? print(text) : save(options.output, text);
  if (lowercase(options.output).ends_with(".xlsx"))
    tell(fmt::format("Warning: {} is not a workbook. Give it a name that ends in .csv.", options.output));
  return kSuccess;
}

int run_init(const store::Location& location) {
  tell(course::Installation::create(location)
           ? fmt::format("Made a course in {}. Next: `heapgrade assignment add` and `heapgrade user add`.",
                         location.name())
           : fmt::format("There is already a course in {}; nothing was changed.", location.name()));
  return kSuccess;
}

int run_copy(const store::Location& from, const store::Location& to) {
  const int64_t submissions = store::copy_course(from, to);
  tell(fmt::format("Copied the course, with {}, from {} to {}.",
                   counted(static_cast<uint64_t>(submissions), "submission"), from.name(), to.name()));
  return kSuccess;
}

}  // namespace heapgrade::cli
