// A submission's source, with remarks on its lines.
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
  bool is_cut = false;  // of a whole file
};
HEAPGRADE_DESCRIBE(Excerpt, file, lines, is_cut);

class Listing {
 public:
  // It refers to `sources`, and does not copy them.
  explicit Listing(const FileSet& sources);

  void annotate(const std::string& file, uint64_t line, const std::string& remark);
  // Annotates every line that the compiler names, and gives the first few errors.
  std::vector<Excerpt> take_compiler_output(std::string_view output);

  // None if there is no such line.
  std::optional<Excerpt> excerpt(const std::string& file, uint64_t line) const;
  std::vector<Excerpt> whole() const;

 private:
  std::vector<CodeLine> lines(const std::string& file, uint64_t first, uint64_t last) const;

  std::map<std::string, std::vector<std::string_view>> lines_;
  std::map<std::pair<std::string, uint64_t>, std::set<std::string>> remarks_;
};

}  // namespace heapgrade::web
