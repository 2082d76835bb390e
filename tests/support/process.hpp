// Scratch folders and child processes for tests. Each is cleaned up when its object is destroyed.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade::test {

using Command = std::vector<std::string>;

// A sanitiser reserves more memory than any cap would allow.
constexpr bool kSanitized = SANITIZED != 0;

// A fresh folder that goes with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name = "") const { return name.empty() ? folder_ : folder_ / name; }
  // Returns the file's path.
  std::string write(const std::string& name, const std::string& content) const;

 private:
  std::filesystem::path folder_;
};

struct Finished {
  int status = 0;  // 128 + the signal, if one ended it
  std::string out;
  std::string err;
};

// A program that the test started, which ends no later than the object does.
class Process {
 public:
  explicit Process(Command command);
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const { return pid_; }
  std::string err() const;
  void signal(int number) const;
  Finished wait();

 private:
  Descriptor out_;
  Descriptor err_;
  pid_t pid_ = 0;
};

Finished run(const Command& command);
// Runs the built program.
Finished heapgrade(Command arguments);
Command heapgrade_command(Command arguments);

// Polls for up to a minute.
bool eventually(const std::function<bool()>& condition);

}  // namespace heapgrade::test
