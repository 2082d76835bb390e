// The form with which staff add an assignment or change its settings.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/web/parts/controls.hpp"

namespace heapgrade::web {

struct LabCard {
  Name name;
  std::string title;
  std::string about;
};
HEAPGRADE_DESCRIBE(LabCard, name, title, about);

struct ItemRow {
  Control name;
  Control points;
};
HEAPGRADE_DESCRIBE(ItemRow, name, points);

struct AssignmentFormPage {
  static constexpr const char* kTemplate = "assignment-form";
  Head head;
  std::optional<operations::AssignmentView> assignment;  // absent for a new assignment
  std::vector<LabCard> labs;                             // the labs on offer, until one has been chosen
  std::optional<LabCard> lab;                            // absent if staff are uploading their own lab
  std::string zone;
  std::string policy;
  std::vector<Control> names;
  std::vector<Control> times;
  std::vector<Control> scoring;
  std::vector<ItemRow> items;
  std::vector<Control> lab_settings;
  std::vector<Control> rare;
  bool rare_is_open = false;
};
HEAPGRADE_DESCRIBE(AssignmentFormPage, head, assignment, labs, lab, zone, policy, names, times, scoring,
                   items, lab_settings, rare, rare_is_open);

AssignmentFormPage new_assignment_page(const PageRequest& page_request);
AssignmentFormPage settings_page(const PageRequest& page_request);
Action add_assignment_action();
Action set_assignment_action();

}  // namespace heapgrade::web
