// The table of an assignment's settings, with one row for each. The API's fields, the command's options, the
// form's controls and the check for changed grades all come from this table. To add a setting, add a member
// to Rules and a row to the table.
#pragma once

#include "server/course/model/setting_reader.hpp"

namespace heapgrade::course {

// How the assignment's form shows a setting.
struct SettingControl {
  enum class Section : uint8_t {
    names,
    times,
    scoring,
    rubric,  // a row of controls for each item
    rare,
    rare_once_added,
  };
  enum class Kind : uint8_t { text, number, time, tick, choice };

  Section section;
  Kind kind;
  const char* label;
  const char* hint = "";
  // The values of a choice, each with its label. The first is the default.
  std::vector<std::pair<const char*, const char*>> choices;
};

// The arguments to a setting's `parse` function, which reads from `reader` and writes to `rules`.
struct SettingParse {
  SettingReader& reader;
  const char* name;
  const Calendar& calendar;
  Rules& rules;
};

struct AssignmentSetting : SettingHelp {
  void (*parse)(const SettingParse&);
  SettingControl control;
  // The member of Rules that holds the setting's time, if it can have one. That time is adjusted when the
  // course's time zone changes.
  std::optional<store::Time> Rules::* time = nullptr;
};

std::span<const AssignmentSetting> assignment_setting_rows();

}  // namespace heapgrade::course
