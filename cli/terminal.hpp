// Exit statuses for the subcommands, and their output to the terminal and to files.
#pragma once

#include <cstdint>
#include "grader/base/files.hpp"

namespace heapgrade::cli {

// Each subcommand's function returns an ExitStatus, or throws InputError for bad input.
enum ExitStatus : uint8_t { kSuccess = 0, kSubmissionFailed = 1, kBadInput = 2, kOurFailure = 3 };

// Writes a result to stdout. Throws if the write fails.
void print(std::string_view text);
// Throws InputError if `save` could not write to `path`. Creates a missing file, readable only by its owner.
void check_writable(const std::string& path);
// Writes a result to the file that the user named for it.
void save(const std::string& path, std::string_view text);
// Writes the files into `folder`, which must be new or empty so that nobody's work is overwritten.
void write_folder(const std::filesystem::path& folder, const FileSet& files);
// Writes a line to stderr, made safe for a terminal. Everything that is not a result goes here.
void tell(std::string_view line);
bool wants_colour();

}  // namespace heapgrade::cli
