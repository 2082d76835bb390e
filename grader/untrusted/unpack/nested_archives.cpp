#include "grader/untrusted/unpack/nested_archives.hpp"

#include <fmt/core.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/untrusted/unpack/archive_reader.hpp"

namespace heapgrade::unpack {
namespace {

class NestedArchives {
 public:
  void add(const std::string& name, std::string content, int depth) {
    if (!is_archive(content) || is_office_document(name)) {
      files_[name] = std::move(content);
      return;
    }
    ArchiveReader reader(name, content, kMaxUnpackedBytes,
                         "Send a plain zip or tar of only the files that are needed.");
    if (depth == kMaxArchiveDepth) reader.refuse(fmt::format("lies inside {} other archives", depth));
    FileSet archives;
    bool has_source = false;
    while (const auto entry = reader.next()) {
      // Counts clutter, such as a repository's history, against a separate and higher limit. It may be many
      // small files, and none of them is kept.
      const size_t most = is_clutter(entry->path) ? kMaxClutterEntries : kMaxArchiveEntries;
      if (++(is_clutter(entry->path) ? clutter_ : entries_) > most)
        reader.refuse(fmt::format("holds more than {} files", most));
      if (!entry->hazard.empty()) reader.refuse(entry->hazard);
      // Charges every entry to the size budget, even one that is not kept, because skipping compressed data
      // costs as much as reading it.
      auto data = entry->size > budget_ ? std::nullopt : reader.read(budget_);
      if (!data) reader.refuse_size();
      budget_ -= data->size();
      if (is_clutter(entry->path) || entry->is_folder) continue;
      const std::string path = name + "/" + entry->path.string();
      has_source = has_source || lowercase(entry->path.extension().string()) == ".c";
      if (entry->link) data = link_content(*entry->link);
      (is_archive(*data) ? archives : files_)[path] = std::move(*data);
    }
    for (auto& [path, inner] : archives) {
      if (has_source) {
        add_if_sound(path, std::move(inner), depth + 1);
      } else {
        add(path, std::move(inner), depth + 1);
      }
    }
  }

  FileSet take() {
    resolve_links(files_, budget_);
    return std::move(files_);
  }

 private:
  // Skips a nested archive that cannot be read. Each failure can cost as much as a whole upload, so only a
  // few are tolerated.
  void add_if_sound(const std::string& name, std::string content, int depth) {
    try {
      add(name, std::move(content), depth);
    } catch (const InputError&) {
      if (++failures_ > kMaxUnreadArchives) throw;
      std::erase_if(files_, [&](const auto& file) { return file.first.starts_with(name + "/"); });
    }
  }

  static constexpr int kMaxUnreadArchives = 3;
  static constexpr size_t kMaxClutterEntries = 50'000;

  int failures_ = 0;
  size_t clutter_ = 0;
  FileSet files_;
  size_t budget_ = kMaxUnpackedBytes;
  size_t entries_ = 0;
};

}  // namespace

FileSet unpack_nested(FileSet files) {
  NestedArchives archives;
  for (auto& [name, content] : files) archives.add(name, std::move(content), 0);
  return archives.take();
}

}  // namespace heapgrade::unpack
