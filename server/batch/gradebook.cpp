#include "server/batch/gradebook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "grader/base/encoding.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/sheets/memberships.hpp"
#include "server/sheets/numbers.hpp"

namespace heapgrade::batch {
namespace {

constexpr std::string_view kBlackboardPoints = "[Total Pts:";
constexpr std::string_view kBrightspaceGrade = " Points Grade";
constexpr std::string_view kBrightspacePoints = "MaxPoints:";

// Returns the assignment's title from a heading. Canvas writes "Title (123)", Blackboard "Title [Total Pts:
// 100 Score] |123", and Brightspace "Title Points Grade <Numeric MaxPoints:50>". Returns an empty string for
// any other heading.
std::string assignment_title(const std::string& heading) {
  for (const std::string_view mark : {kBlackboardPoints, kBrightspaceGrade}) {
    if (const size_t end = heading.find(mark); end != std::string::npos)
      return std::string(trim(heading.substr(0, end)));
  }
  const size_t bracket = heading.rfind('(');
  if (bracket == std::string::npos || !heading.ends_with(')') ||
      !parse_integer(heading.substr(bracket + 1, heading.size() - bracket - 2)))
    return {};
  return std::string(trim(heading.substr(0, bracket)));
}

// Returns the maximum points from a Blackboard or Brightspace heading. The number may contain spaces.
std::string points_in(const std::string& heading) {
  for (const std::string_view mark : {kBlackboardPoints, kBrightspacePoints}) {
    const size_t at = heading.find(mark);
    if (at == std::string::npos) continue;
    const std::string rest = heading.substr(at + mark.size());
    std::vector<std::string> words = split_words(rest.substr(0, rest.find_first_of("]>")));
    const auto is_digits = [](const std::string& word) { return word[0] >= '0' && word[0] <= '9'; };
    const auto first = std::ranges::find_if(words, is_digits);
    return join({first, std::find_if_not(first, words.end(), is_digits)}, " ");
  }
  return {};
}

// Finds the grade column of a Moodle worksheet, whose headings are translated. In every language, the grade's
// heading reappears in brackets in a later one, as in "Last modified (grade)". The full name is always the
// second column, and the maximum always follows the grade.
std::optional<size_t> moodle_grade_column(const sheets::Sheet& sheet) {
  const sheets::Cells& header = sheet.rows[sheet.header];
  if (header.size() < 5 || header.size() > 40) return std::nullopt;
  for (size_t column = header.size(); column-- > 0;) {
    const std::string heading = sheet.cell(sheet.header, column);
    const size_t bracket = heading.rfind('(');
    if (bracket == std::string::npos || !assignment_title(heading).empty()) continue;
    for (size_t grade = 2; grade < column; ++grade) {
      if (!trim(header[grade]).empty() && fold_name(header[grade]) == fold_name(heading.substr(bracket)))
        return grade;
    }
  }
  return std::nullopt;
}

size_t choose_column(const sheets::Sheet& sheet, const std::string& wanted) {
  std::vector<std::string> titles;
  std::vector<size_t> exact;
  std::vector<size_t> partial;
  for (size_t column = 0; column < sheet.rows[sheet.header].size(); ++column) {
    const std::string heading = sheet.cell(sheet.header, column);
    const std::string title = assignment_title(heading);
    if (!title.empty()) titles.push_back(heading);
    if (!wanted.empty() && (fold_name(heading) == fold_name(wanted) || fold_name(title) == fold_name(wanted)))
      exact.push_back(column);
    if (!title.empty() &&
        (wanted.empty() ||
         (" " + fold_name(heading) + " ").find(" " + fold_name(wanted) + " ") != std::string::npos))
      partial.push_back(column);
  }
  if (exact.size() == 1) return exact[0];
  if (exact.empty() && partial.size() == 1) return partial[0];
  if (wanted.empty() && titles.empty()) {
    if (const auto column = moodle_grade_column(sheet)) return *column;
    if (const auto column = sheet.column({"grade", "score", "mark", "points"})) return *column;
  }
  throw InputError(
      printable_line(fmt::format("{}: it is not clear which column {}. Name one of these as the column: {}.",
                                 sheet.name, wanted.empty() ? "to fill" : "is \"" + wanted + '"',
                                 join(titles.empty() ? sheet.rows[sheet.header] : titles, "; ")),
                     2000),
      {"column", Remedy::give_field});
}

class Gradebook {
 public:
  Gradebook(sheets::Sheet sheet, const std::string& column, const GradebookHints& hints)
      : sheet_(std::move(sheet)),
        column_(choose_column(sheet_, column)),
        moodle_(moodle_grade_column(sheet_)) {
    result_.column = printable_line(sheet_.cell(sheet_.header, column_));
    read_people();
    if (hints.groups) sheets::add_memberships(*hints.groups, people_);
    read_points(hints.points);
  }

  FilledGradebook fill(const std::vector<Score>& scores) && {
    const sheets::Directory directory(people_);
    std::map<size_t, std::vector<const Score*>> claims;
    for (const Score& score : scores) {
      const sheets::Person sender = without_stand_in_name(score.person);
      const std::vector<size_t> found = directory.find_all(sender);
      for (const size_t each : found) claims[rows_[each]].push_back(&score);
      if (found.empty()) remark(score, why_unmatched(directory, sender));
    }
    for (const auto& [row, claimants] : claims) {
      for (const Score* score : claimants) {
        if (claimants.size() > 1) {
          remark(*score, fmt::format("matches row {}, and so does someone else", row + 1));
        } else if (lowercase(sheet_.cell(row, column_)) == "ex") {
          remark(*score, fmt::format("is excused in row {}", row + 1));
        } else {
          enter(row, *score);
        }
      }
    }
    if (scaled_)
      result_.remarks.push_back(fmt::format("Scores were scaled to the column's {} points.", out_of_));
    if (replaced_ > 0)
      result_.remarks.push_back(fmt::format("This replaces {} that \"{}\" already had.",
                                            counted(replaced_, "grade"), result_.column));
    result_.filled = entered_.size();
    result_.csv = sheets::for_excel(sheets::rewrite_column(sheet_, column_, entered_));
    return std::move(result_);
  }

 private:
  void read_people() {
    sheets::Sheet in_english = sheet_;
    const bool is_translated = moodle_ && !sheet_.column({"identifier"});
    if (is_translated) in_english.rows[sheet_.header].assign({"Identifier", "Full name"});
    const sheets::PersonColumns columns(in_english);
    const auto group = sheets::group_column(sheet_);
    for (const size_t row : sheet_.records()) {
      if (sheets::is_points_row(sheet_, row)) {
        points_row_ = row;
        continue;
      }
      rows_.push_back(row);
      people_.push_back(columns.read(row));
      people_.back().groups = {sheet_.cell(row, group)};
    }
    if (rows_.empty()) return;
    const std::string identifier = sheet_.cell(rows_[0], in_english.column({"identifier"}));
    anonymous_name_ = fold_name(identifier.substr(0, identifier.find_last_not_of("0123456789") + 1));
  }

  // Reads the column's maximum. An LMS's column always has one, and unscaled scores would be wrong, so a
  // maximum that cannot be read is an error.
  void read_points(const std::string& given) {
    const std::string heading = sheet_.cell(sheet_.header, column_);
    const auto maximum = moodle_ == column_ ? column_ + 1 : sheet_.column({"maximumgrade"});
    const bool has_maximum_beside = maximum == column_ + 1 && !rows_.empty();
    std::string written = points_in(heading);
    if (points_row_) written = sheet_.cell(*points_row_, column_);
    if (has_maximum_beside) written = sheet_.cell(rows_[0], maximum);
    has_decimal_comma_ = sheets::has_decimal_comma(written) && !sheets::is_ambiguous_number(written);
    out_of_ = sheets::parse_number(given.empty() ? written : given).value_or(0);
    if (out_of_ > 0) return;
    if (!given.empty())
      throw InputError("The column's points must be a number above 0, such as 50 or 12.5.", {"points"});
    if (has_maximum_beside || !written.empty() || !assignment_title(heading).empty())
      throw InputError(
          fmt::format("{} does not say clearly how many points \"{}\" is out of{}, so nothing was entered. "
                      "Give the column's points.",
                      sheet_.name, result_.column,
                      written.empty() ? "" : " (it has \"" + printable_line(written, 40) + "\")"),
          {"points", Remedy::give_field, "100"});
  }

  // Clears the placeholder name that Moodle gives everyone during anonymous marking. It is "Participant" or
  // its translation, as in the worksheet's first column.
  sheets::Person without_stand_in_name(sheets::Person person) const {
    if (!person.participant_id.empty() && fold_name(person.full_name) == anonymous_name_)
      person.full_name.clear();
    return person;
  }

  std::string why_unmatched(const sheets::Directory& directory, const sheets::Person& sender) const {
    const auto other = directory.find_by_number(sender);
    if (!other) return "matches no single row";
    return fmt::format("has the number of {} in row {}, but not the name{}",
                       printable_line(people_[*other].full_name), rows_[*other] + 1,
                       sender.may_be_group ? " (if it is a group, give a sheet of the groups' members)" : "");
  }

  void enter(size_t row, const Score& score) {
    double value = score.points;
    if (out_of_ > 0 && score.max_points > 0 && out_of_ != score.max_points) {
      value *= out_of_ / score.max_points;
      scaled_ = true;
    }
    value = std::round(value * 100) / 100;
    std::string text = fmt::format("{}", value);
    if (has_decimal_comma_) std::ranges::replace(text, '.', ',');
    const std::string before = sheet_.cell(row, column_);
    replaced_ += !before.empty() && sheets::parse_number(before) != value ? 1 : 0;
    entered_[row] = text;
  }

  void remark(const Score& score, const std::string& why) {
    result_.remarks.push_back(fmt::format("{} {}, so the score of {:g} was not entered.",
                                          printable_line(score.student), why, score.points));
  }

  sheets::Sheet sheet_;
  size_t column_;
  std::optional<size_t> moodle_;
  std::optional<size_t> points_row_;
  double out_of_ = 0;  // 0 if the column has no maximum
  bool has_decimal_comma_ = false;
  std::string anonymous_name_;
  std::vector<size_t> rows_;
  std::vector<sheets::Person> people_;     // parallel to rows_
  std::map<size_t, std::string> entered_;  // by row
  bool scaled_ = false;
  size_t replaced_ = 0;
  FilledGradebook result_;
};

}  // namespace

FilledGradebook fill_gradebook(const sheets::SheetFile& file, const std::string& column,
                               const std::vector<Score>& scores, const GradebookHints& hints) {
  const auto is_header = [](const sheets::Sheet& sheet) {
    return sheets::PersonColumns(sheet).any() || moodle_grade_column(sheet);
  };
  return Gradebook(
             sheets::read_sheet(file, is_header, "a column such as Student, Username, Identifier or Email"),
             column, hints)
      .fill(scores);
}

}  // namespace heapgrade::batch
