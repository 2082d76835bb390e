#pragma once

#include <memory>
#include <optional>

#include "grader/base/cache.hpp"
#include "grader/lab/lab.hpp"
#include "server/store/database.hpp"

namespace heapgrade {

// An assignment holds its own copy of its lab, so editing the lab's folder changes no score.
struct Assignment {
  int64_t id = 0;
  std::string name;
  Lab lab;
  std::vector<Trace> traces;  // public, then hidden
};

struct TraceFile {
  std::string name;
  std::string content;
};

// One data folder: its database, and the assignments in it. Safe to share between threads.
class Course {
 public:
  // Returns false if the folder holds a course already.
  static bool create(const std::filesystem::path& folder);

  explicit Course(const std::filesystem::path& folder) : database_(folder), cache_(folder / "cache") {}

  Database& database() { return database_; }
  Cache& cache() { return cache_; }

  // Staff's hidden traces take the place of those that the lab would generate. The reference is graded
  // first, so that a broken lab or trace is found now; what it does not pass comes back as warnings.
  std::vector<std::string> add_assignment(const std::string& name, const Lab& lab,
                                          const std::vector<TraceFile>& hidden);

  // Null if there is none.
  std::shared_ptr<const Assignment> find_assignment(const std::string& name);
  std::vector<std::string> assignment_names();

 private:
  std::vector<Trace> traces_for(const std::string& name, const Lab& lab, const FileSet& hidden);

  Database database_;
  Cache cache_;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Assignment>> loaded_;
};

}  // namespace heapgrade
