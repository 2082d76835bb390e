#include "grader/untrusted/unpack/tasks.hpp"

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/core/compile/elf.hpp"
#include "grader/core/sandbox/unpacker.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/untrusted/unpack/archive_reader.hpp"
#include "grader/untrusted/unpack/nested_archives.hpp"

namespace heapgrade::unpack {
namespace {

// In both the request and the reply, each file is two fields: its path and then its content.
void unpack_upload(ByteFields& request, const FieldWriter& write) {
  FileSet files;
  for (size_t i = 1; i + 1 < request.size(); i += 2) files[request[i]] = std::move(request[i + 1]);
  for (const auto& [path, content] : unpack_nested(std::move(files))) {
    write(path);
    write(content);
  }
}

ArchiveEntry read_entry(ArchiveReader& reader, const ArchiveReader::Entry& header, uint64_t most_bytes) {
  using enum ArchiveEntry::Kind;
  const auto as = [&](ArchiveEntry::Kind kind, std::string text = {}) {
    return ArchiveEntry{header.path, kind, header.size, std::move(text)};
  };
  if (!header.hazard.empty()) return as(unsafe, header.hazard);
  if (header.is_folder) return as(folder);
  if (header.link) return as(link, header.link->substr(0, kMaxArchivePathBytes + 1));
  try {
    std::optional<std::string> content = header.size > most_bytes ? std::nullopt : reader.read(most_bytes);
    return content ? as(file, std::move(*content)) : as(too_large);
  } catch (const InputError& error) {
    return as(unreadable, error.what());
  }
}

// Writes a path, a kind, a size and a text for each entry. Returns the reason why the list ends.
ArchiveListing::End list_entries(const ByteFields& request, const FieldWriter& write) {
  using enum ArchiveListing::End;
  const ArchiveLimits limits{std::stoull(request.at(4)), std::stoull(request.at(5)),
                             std::stoull(request.at(6))};
  ArchiveReader reader(request.at(1), request.at(2), limits.bytes, request.at(3));
  uint64_t room = limits.bytes;
  for (uint64_t count = 1; const auto header = reader.next(); ++count) {
    if (count > limits.entries) return too_many_entries;
    // Skipping compressed data costs as much as reading it, so skipped entries count towards the limit too.
    if (header->size > room) return too_many_bytes;
    const ArchiveEntry entry = read_entry(reader, *header, limits.entry_bytes);
    const uint64_t read = entry.kind == ArchiveEntry::Kind::too_large ? limits.entry_bytes + 1
                          : entry.kind == ArchiveEntry::Kind::file    ? entry.text.size()
                                                                      : 0;
    if (read > room) return too_many_bytes;
    room -= std::max(entry.size, read);
    write(entry.path.string());
    write(std::to_string(static_cast<int>(entry.kind)));
    write(std::to_string(entry.size));
    write(entry.text);
  }
  return complete;
}

// Writes the plugin's properties in the order in which `plugin_in_reply` reads them.
void describe_plugin(std::string image, const FieldWriter& write) {
  const Plugin plugin = inspect_plugin(std::move(image));
  for (const bool holds : {plugin.bits == 32, plugin.needs_math, plugin.needs_cxx,
                           plugin.needs_old_libc_parts, plugin.runs_its_stack})
    write(holds ? "1" : "0");
  write(std::to_string(plugin.writable_bytes));
  write(std::to_string(plugin.last_segment));
}

}  // namespace

void do_task(ByteFields request, const FieldWriter& write) {
  if (request.at(0) == kUnpackUploadTask) {
    unpack_upload(request, write);
  } else if (request.at(0) == kListArchiveTask) {
    write(std::to_string(static_cast<int>(list_entries(request, write))));
  } else if (request.at(0) == kInspectPluginTask) {
    describe_plugin(std::move(request.at(1)), write);
  } else {
    throw std::logic_error("there is no such task");
  }
}

}  // namespace heapgrade::unpack
