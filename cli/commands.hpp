// One function for each subcommand. Each returns its exit status, or throws InputError for bad input.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "grader/lab/lab.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::cli {

enum ExitStatus : uint8_t { kSuccess = 0, kSubmissionFailed = 1, kBadInput = 2, kOurFailure = 3 };

// Parses the arguments, and calls one of the functions below or of staff.hpp.
int run_command_line(int argc, char** argv);

struct LabChoice {
  std::string name;
  std::vector<std::string> overrides;
};

struct TraceChoice {
  std::vector<std::string> files;
  std::optional<std::string> seed;
};
std::vector<Trace> choose_traces(const Lab& lab, const TraceChoice& choice);

struct GradeOptions {
  LabChoice lab;
  TraceChoice traces;
  std::vector<std::string> files;
  std::optional<std::string> save_trace;
  std::optional<std::string> html;
  std::string format = "text";
};
int run_grade(const GradeOptions& options);

struct BatchOptions {
  LabChoice lab;
  TraceChoice traces;
  std::string download;
  std::string format = "text";
  std::string output;
  std::string gradebook;
  std::string column;
  std::string encoding;
  unsigned jobs = 1;
};
int run_batch(const BatchOptions& options);

int run_labs();
int run_lab_prepare();
int run_starter(const LabChoice& choice, std::string folder, const std::string& url);
int run_export(const std::string& platform, const LabChoice& choice, const std::optional<std::string>& seed,
               std::string folder);
int run_lab_new(const std::filesystem::path& folder, const std::string& model);
int run_lab_check(const LabChoice& choice, bool mutants);

struct TraceOptions {
  std::string lab;     // whose syntax to use
  std::string output;  // empty: stdout
  Recipe recipe;
  std::string seed = "1";
  bool keep_calloc = false;
  std::vector<std::string> words;  // the files to check, or the command to record
};
int run_trace_generate(const TraceOptions& options);
int run_trace_check(const TraceOptions& options);
int run_trace_record(const TraceOptions& options);

int run_doctor();
// Returns whether none of them failed.
bool print_checkups(const std::vector<Checkup>& checkups);

// terminal.cpp

// Results go to stdout; this throws if they cannot be written.
void print(std::string_view text);
// Throws InputError if `save` could not write there. A new file is private to its owner.
void check_writable(const std::string& path);
// Writes a result to the file that the user named for it.
void save(const std::string& path, std::string_view text);
// Someone's work may be there, so the folder must be new or empty.
void write_folder(const std::filesystem::path& folder, const FileSet& files);
// Everything else goes to stderr, made safe for a terminal.
void tell(std::string_view line);
bool wants_colour();

}  // namespace heapgrade::cli
