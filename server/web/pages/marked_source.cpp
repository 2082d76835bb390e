#include "server/web/pages/marked_source.hpp"

#include <fmt/core.h>
#include <dtl/dtl.hpp>
#include <utility>
#include "grader/base/text.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kMaxLinesToMark = 5000;

using Lines = std::vector<std::string>;

Lines shown_lines(const std::string& text) {
  Lines lines;
  for (std::string_view rest = text; !rest.empty() && lines.size() <= kMaxLinesToMark;)
    lines.push_back(printable(take_until(rest, '\n').substr(0, 500)));
  return lines;
}

// Returns the other version's content for this file. A lab with one source file accepts that file under any
// name, so a lone file matches whatever it is called.
std::string counterpart(const operations::SourceView& source, const FileSet& other, bool is_only) {
  const auto base = [](const std::string& path) { return lowercase(path.substr(path.rfind('/') + 1)); };
  for (const auto& [name, content] : other) {
    if (base(name) == base(source.name) || (is_only && other.size() == 1)) return content;
  }
  return {};
}

std::vector<SourceLine> against(const Lines& older, const Lines& lines) {
  dtl::Diff<std::string> diff(older, lines);
  diff.onHuge();
  diff.compose();
  std::vector<SourceLine> shown;
  uint64_t number = 0;
  for (const auto& [code, edit] : diff.getSes().getSequence())
    shown.push_back({.number = edit.type == dtl::SES_DELETE ? 0 : ++number,
                     .code = code,
                     .is_added = edit.type == dtl::SES_ADD});
  return shown;
}

}  // namespace

std::vector<SourceFile> marked_source(const std::vector<operations::SourceView>& sources,
                                      const std::vector<operations::CommentView>& comments,
                                      const std::optional<FileSet>& other) {
  std::vector<SourceFile> files;
  for (const operations::SourceView& source : sources) {
    const Lines lines = shown_lines(source.text);
    SourceFile file{
        source.name,
        against(other ? shown_lines(counterpart(source, *other, sources.size() == 1)) : lines, lines),
        lines.size() > kMaxLinesToMark};
    for (SourceLine& line : file.lines) {
      if (line.number != 0) line.id = fmt::format("line-{}-{}", files.size(), line.number);
      std::ranges::copy_if(comments, std::back_inserter(line.comments),
                           [&](const operations::CommentView& each) {
                             return each.file == source.name && std::cmp_equal(each.line, line.number);
                           });
    }
    files.push_back(std::move(file));
  }
  return files;
}

}  // namespace heapgrade::web
