// Displays a submission's source, with remarks attached to its lines.
#pragma once

#include <set>

#include "grader/base/describe.hpp"
#include "grader/base/files.hpp"

namespace heapgrade::web {

struct CodeLine {
  uint64_t number = 0;
  std::string code;
  std::vector<std::string> remarks;
};
HEAPGRADE_DESCRIBE(CodeLine, number, code, remarks);

struct Excerpt {
  std::string file;
  std::vector<CodeLine> lines;
  bool is_cut = false;  // whether a whole file was too long to show in full
};
HEAPGRADE_DESCRIBE(Excerpt, file, lines, is_cut);

class Listing {
 public:
  // The Listing refers to `sources` without copying them, so they must outlive it.
  explicit Listing(const FileSet& sources);

  void annotate(const std::string& file, uint64_t line, const std::string& remark);
  // Annotates every line that the compiler's output names, and returns excerpts for the first few errors.
  std::vector<Excerpt> take_compiler_output(std::string_view output);

  // Returns the lines around `line`, or nothing if there is no such line.
  std::optional<Excerpt> excerpt(const std::string& file, uint64_t line) const;
  std::vector<Excerpt> whole() const;

 private:
  std::vector<CodeLine> lines(const std::string& file, uint64_t first, uint64_t last) const;

  std::map<std::string, std::vector<std::string_view>> lines_;
  std::map<std::pair<std::string, uint64_t>, std::set<std::string>> remarks_;
};

}  // namespace heapgrade::web
