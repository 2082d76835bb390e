// Caches results that are costly to make, in memory and on disk.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

namespace heapgrade {

// An entry's key is a digest of all of its inputs. Grading stores only results derived from a lab's own
// files. An unwritable folder or a damaged entry is not an error: the result is simply made again.
class Cache {
 public:
  // If `folder` is empty, entries are kept only in memory.
  explicit Cache(std::filesystem::path folder = {}) : folder_(std::move(folder)) {}

  // Returns $XDG_CACHE_HOME/heapgrade or ~/.cache/heapgrade, or an empty path if there is no home folder.
  static std::filesystem::path user_folder();

  // Returns the folder of entries that the build made for the built-in labs. It is searched before `folder`.
  static std::filesystem::path prepared_folder();

  std::string fetch(const std::string& key, const std::function<std::string()>& make);

 private:
  void write_entry(const std::string& key, const std::string& value) const;

  std::filesystem::path folder_;
  std::mutex mutex_;
  std::map<std::string, std::string> memory_;
  size_t memory_bytes_ = 0;
};

}  // namespace heapgrade
