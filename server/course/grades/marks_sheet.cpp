#include "server/course/grades/marks_sheet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/people/roster.hpp"
#include "server/sheets/numbers.hpp"

namespace heapgrade::course {
namespace {

class MarksSheet {
 public:
  MarksSheet(Plan& plan, const Assignment& assignment, const sheets::SheetFile& file)
      : plan_(plan), assignment_(assignment), given_(read_user_sheet(plan.course(), file)) {
    for (std::string& heading : sheet_.rows[sheet_.header])
      heading = heading.substr(0, heading.find(" ("));  // "Style (5)" becomes "Style"
    for (const std::string& item : item_names(assignment)) {
      columns_.push_back({item, sheet_.column({item}), sheet_.column({item + " comment"})});
      if (!columns_.back().points && item != kAdjustment)
        plan.warn("The sheet has no column headed " + item + ".");
    }
    if (sheet_.column({"max points"}) && sheet_.column({"grace used"}))
      exported_ = {sheet_.column({"total"}), sheet_.column({"score"}), sheet_.column({"penalty"})};
  }

  std::vector<MarkEntry> entries() const {
    std::vector<MarkEntry> all;
    size_t replaced = 0;
    auto stored = marks_by_user(plan_.database(), assignment_, 0);
    for (const auto& [row, user] : given_.rows) {
      const std::vector<ManualMark> cells = marks_in(row);
      const std::optional<int64_t> as_of = age_of(row, user, cells);
      const std::vector<ManualMark>& own = stored[user.id];
      for (size_t i = 0; i < cells.size(); ++i) {
        const ManualMark& mark = cells[i];
        const auto found = std::ranges::find(own, mark.item, &ManualMark::item);
        const ManualMark now = found == own.end() ? ManualMark{mark.item} : *found;
        if (!mark.points && mark.keeps_comment) {
          warn_if_dropped(user, now, sheet_.cell(row, columns_[i].comment),
                          columns_[i].points && as_of == latest_);
          continue;
        }
        all.push_back({user, mark, as_of});
        if (as_of || plan_.as_of || !now.points || now.points == mark.points) continue;
        if (is_ours())
          plan_.conflict(
              fmt::format("{}, row {}: its total has been changed, so there is no telling whether it is "
                          "older than {}'s mark of {} for {}, which it would replace.",
                          sheet_.name, row + 1, user.name, points_text(*now.points), mark.item));
        else
          ++replaced;
      }
    }
    if (replaced > 0)
      plan_.warn(fmt::format(
          "The sheet does not show when it was made, and replaces {}, however recent. The plan lists each.",
          counted(replaced, "mark")));
    if (all.empty())
      sheet_.refuse(sheet_.header,
                    "no marks stand under any of these headings: " + join(item_names(assignment_)) + ".");
    return all;
  }

 private:
  struct Columns {
    std::string item;
    std::optional<size_t> points;
    std::optional<size_t> comment;
  };
  struct Exported {
    std::optional<size_t> total;
    std::optional<size_t> score;
    std::optional<size_t> penalty;
  };

  bool is_ours() const { return exported_.total && exported_.score && exported_.penalty; }

  void warn_if_dropped(const User& user, const ManualMark& now, const std::string& comment,
                       bool is_current) const {
    if (now.points && is_current)
      plan_.warn(
          fmt::format("{}'s cell for {} is empty, so the mark of {} stays. To take it away, write none.",
                      user.name, now.item, points_text(*now.points)));
    else if (!comment.empty() && comment != now.comment)
      plan_.warn(
          fmt::format("{}'s comment on {} has no points beside it, and was not kept.", user.name, now.item));
  }

  // Returns the row's mark for each item. An empty cell gives a mark with no points and `keeps_comment` set.
  std::vector<ManualMark> marks_in(size_t row) const {
    std::vector<ManualMark> marks;
    for (const auto& [item, points, comment] : columns_) {
      try {
        const std::string cell = sheet_.cell(row, points);
        ManualMark mark = cell.empty() ? ManualMark{item} : read_mark(item, cell, sheet_.cell(row, comment));
        mark.keeps_comment = cell.empty() || (mark.points && !comment);
        marks.push_back(std::move(mark));
      } catch (const InputError& error) {
        sheet_.refuse(row, error.what());
      }
    }
    return marks;
  }

  std::optional<int64_t> age_of(size_t row, const User& user, const std::vector<ManualMark>& cells) const {
    if (!is_ours()) return std::nullopt;
    const auto points = [&](std::optional<size_t> column) {
      const auto number = sheets::parse_number(sheet_.cell(row, column));
      return number && std::abs(*number) < 1e9 ? std::optional(to_points(*number)) : std::nullopt;
    };
    ExportedSums sums{points(exported_.score), points(exported_.total)};
    if (sums.score) *sums.score -= points(exported_.penalty).value_or(0);
    return exported_as_of(plan_.course(), assignment_, user, sums, cells);
  }

  Plan& plan_;
  const Assignment& assignment_;
  int64_t latest_ = last_change(plan_.course());
  UserSheet given_;
  sheets::Sheet& sheet_ = given_.sheet;
  std::vector<Columns> columns_;
  Exported exported_;  // these columns are unset unless heapgrade exported the sheet
};

}  // namespace

std::vector<MarkEntry> read_marks_sheet(Plan& plan, const Assignment& assignment,
                                        const sheets::SheetFile& file) {
  return MarksSheet(plan, assignment, file).entries();
}

}  // namespace heapgrade::course
