#pragma once

#include <string_view>

#include "grader/base/files.hpp"

namespace heapgrade {

constexpr size_t kMaxUnpackedBytes = size_t{64} << 20;
constexpr size_t kMaxArchiveEntries = 5000;
constexpr int kMaxArchiveDepth = 3;

bool is_archive(std::string_view content);

// What tools leave behind and nobody means to send: __MACOSX, and anything whose name starts with a dot.
bool is_clutter(const std::filesystem::path& path);

// Replaces each archive among `files` with a folder of the same name. It all happens in memory, so no entry
// ever touches the disk, and links are resolved as links.hpp says. Throws InputError for a path that escapes,
// or an archive that is damaged or past the limits. If it lies beside source in another archive, as an old
// handout in a repository does, it is left out instead.
FileSet unpack_archives(const FileSet& files);

// Whether a file should be executable wherever we write it.
bool is_program(std::string_view content);

enum class ArchiveKind : uint8_t { zip, tar };
std::string write_archive(const FileSet& files, ArchiveKind kind);

}  // namespace heapgrade
