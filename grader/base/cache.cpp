#include "grader/base/cache.hpp"

#include <cstdlib>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/files.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMemoryLimit = size_t{32} << 20;
constexpr size_t kSealLength = 64;

// Returns the digest of a key and its value. An entry on disk starts with it, so that damage is detected.
std::string seal(const std::string& key, std::string_view value) {
  return Digest().add(key).add(value).hex();
}

std::optional<std::string> read_entry(const fs::path& folder, const std::string& key) {
  if (folder.empty()) return std::nullopt;
  try {
    const std::string entry = read_file(folder / key, kMemoryLimit);
    if (entry.size() < kSealLength) return std::nullopt;
    std::string value = entry.substr(kSealLength);
    if (!entry.starts_with(seal(key, value))) return std::nullopt;
    return value;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

fs::path Cache::prepared_folder() {
  return helpers_folder() / "prepared";
}

fs::path Cache::user_folder() {
  if (const char* folder = secure_getenv("XDG_CACHE_HOME"); folder != nullptr && *folder == '/') {
    return fs::path(folder) / "heapgrade";
  }
  const char* home = secure_getenv("HOME");
  return home != nullptr && *home == '/' ? fs::path(home) / ".cache/heapgrade" : fs::path();
}

std::string Cache::fetch(const std::string& key, const std::function<std::string()>& make) {
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = memory_.find(key); found != memory_.end()) return found->second;
  }
  auto value = read_entry(prepared_folder(), key);
  if (!value) value = read_entry(folder_, key);
  if (!value) {
    value = make();
    write_entry(key, *value);
  }
  const std::scoped_lock lock(mutex_);
  if (memory_bytes_ > kMemoryLimit) {
    memory_.clear();
    memory_bytes_ = 0;
  }
  if (memory_.emplace(key, *value).second) memory_bytes_ += key.size() + value->size();
  return *value;
}

void Cache::write_entry(const std::string& key, const std::string& value) const {
  if (folder_.empty()) return;
  const fs::path draft = folder_ / ("draft-" + random_hex(8));
  try {
    // Only its owner may open a new cache folder, because it holds compiled references, which are lab
    // solutions.
    if (fs::create_directories(folder_)) fs::permissions(folder_, fs::perms::owner_all);
    write_new_file(draft, seal(key, value) + value);
    fs::rename(draft, folder_ / key);
  } catch (const std::system_error&) {
    std::error_code ignored;
    fs::remove(draft, ignored);
  }
}

}  // namespace heapgrade
