// One row for each setting of an assignment. The API's fields, the command's options, the form's controls and
// the check on moved grades all come from this table, so a new setting is a member of Rules and a row here.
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
  // Each value and its label. The first is the default.
  std::vector<std::pair<const char*, const char*>> choices;
};

// What a row's parser works with.
struct SettingParse {
  SettingReader& reader;
  const char* name;
  const Calendar& calendar;
  Rules& rules;
};

struct AssignmentSetting : SettingHelp {
  void (*parse)(const SettingParse&);
  SettingControl control;
  // Where the setting's time is kept, if it can have one. That time moves with the course's time zone.
  std::optional<store::Time> Rules::* time = nullptr;
};

std::span<const AssignmentSetting> assignment_setting_rows();

}  // namespace heapgrade::course
