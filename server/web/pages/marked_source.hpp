// A submission's source as a marker sees it: with comments, and optionally compared with another version.
#pragma once

#include "server/operations/marking.hpp"

namespace heapgrade::web {

struct SourceLine {
  std::string id;       // the line's element id on the page
  uint64_t number = 0;  // 0 for a line that only the other version has
  std::string code;
  bool is_added = false;
  std::vector<operations::CommentView> comments;
};
HEAPGRADE_DESCRIBE(SourceLine, id, number, code, is_added, comments);

struct SourceFile {
  std::string file;
  std::vector<SourceLine> lines;
  bool is_cut = false;
};
HEAPGRADE_DESCRIBE(SourceFile, file, lines, is_cut);

std::vector<SourceFile> marked_source(const std::vector<operations::SourceView>& sources,
                                      const std::vector<operations::CommentView>& comments,
                                      const std::optional<FileSet>& other);

}  // namespace heapgrade::web
