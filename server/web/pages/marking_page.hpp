// The pages on which staff mark one student after another and edit the rubric's criteria.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/web/pages/marked_source.hpp"
#include "server/web/parts/controls.hpp"

namespace heapgrade::web {

struct CriterionButton {
  operations::CriterionView criterion;
  std::string key;
  std::string signed_points;
  bool is_given = false;
};
HEAPGRADE_DESCRIBE(CriterionButton, criterion, key, signed_points, is_given);

struct ItemPanel {
  size_t position = 0;
  std::string item;
  std::optional<double> max_points;
  std::string points;
  std::string comment;
  std::vector<CriterionButton> criteria;
};
HEAPGRADE_DESCRIBE(ItemPanel, position, item, max_points, points, comment, criteria);

struct TestResults {
  std::string tally;
  bool all_passed = false;
  std::vector<std::string> failures;
};
HEAPGRADE_DESCRIBE(TestResults, tally, all_passed, failures);

struct MarkingPage {
  static constexpr const char* kTemplate = "marking";
  Head head;
  operations::AssignmentView assignment;
  operations::MarkingView place;
  bool hides_names = false;
  std::string who;
  Name login;
  std::string other_way;  // the query that toggles whether names are hidden
  std::optional<operations::GradeView> grade;
  std::optional<TestResults> tests;
  std::vector<Option> comparisons;
  std::vector<SourceFile> files;
  std::vector<Option> file_names;
  std::vector<ItemPanel> items;
};
HEAPGRADE_DESCRIBE(MarkingPage, head, assignment, place, hides_names, who, login, other_way, grade, tests,
                   comparisons, files, file_names, items);
MarkingPage marking_page(const PageRequest& page_request);
// Returns the action behind the marking page. The page is a single form, so every button saves everything
// that has been typed.
Action marking_action();

struct CriteriaPage {
  static constexpr const char* kTemplate = "criteria";
  Head head;
  operations::AssignmentView assignment;
  std::vector<operations::CriterionView> criteria;
  std::vector<Option> items;
};
HEAPGRADE_DESCRIBE(CriteriaPage, head, assignment, criteria, items);
CriteriaPage criteria_page(const PageRequest& page_request);

}  // namespace heapgrade::web
