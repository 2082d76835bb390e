#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

namespace heapgrade {

// Remembers what is costly to make, keyed by a digest of everything that went into it. Grading puts only
// what comes of a lab's own files here. A folder that cannot be written, or a damaged entry, only costs time.
class Cache {
 public:
  // With an empty path, entries are kept in memory alone.
  explicit Cache(std::filesystem::path folder = {}) : folder_(std::move(folder)) {}

  // $XDG_CACHE_HOME/heapgrade or ~/.cache/heapgrade; empty if there is no home.
  static std::filesystem::path user_folder();

  // What the build prepared for the built-in labs. Every cache looks there first.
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
