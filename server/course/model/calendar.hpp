// Parses, formats and does arithmetic on times in a course's time zone.
#pragma once

#include <string>

#include <optional>
#include "grader/base/value.hpp"
#include "server/course/model/typed_time.hpp"
#include "server/store/connection.hpp"

namespace date {
class time_zone;
}

namespace heapgrade::course {

// Works with times as the clocks in one zone show them. A day ends at the same clock time on the next date,
// so it may last 23 or 25 hours.
class Calendar {
 public:
  // `zone` is an IANA name such as Europe/Paris. Throws InputError if it is unknown.
  explicit Calendar(const std::string& zone, DateOrder order = DateOrder::unknown);
  Calendar() : Calendar("UTC") {}

  std::string zone_name() const;
  static std::vector<std::string> zone_names();

  // Parses "2026-03-06 23:59" or "March 6, 2026 11:59pm", with optional seconds and offset. A date alone
  // means that day's last second, or its first with `start_of_day`. Throws InputError if the text cannot be
  // read, or names a time that daylight saving skips or repeats.
  store::Time parse(std::string_view text, bool start_of_day = false) const;
  // Works like `parse`, but a time without seconds means the last second of that minute.
  store::Time parse_deadline(std::string_view text) const;
  // Formats a time as "2026-03-06T23:59:00-05:00".
  std::string iso(store::Time time) const;
  static constexpr size_t kIsoLength = 25;
  // Returns the time that `text` starts with, if that is written as `iso` writes it, in any zone.
  std::optional<store::Time> iso_time_at_start(std::string_view text) const;
  // Formats a time as "Fri 6 Mar 2026, 23:59 EST".
  std::string in_words(store::Time time) const;

  // Formats a time as "2026-03-06 23:59:00", with an offset only if `parse` would need one.
  std::string as_typed(store::Time time) const;
  Moment moment(store::Time time) const { return {time, iso(time), in_words(time)}; }
  std::optional<Moment> moment(std::optional<store::Time> time) const {
    return time ? std::optional(moment(*time)) : std::nullopt;
  }

  // These functions format a deadline. They omit the seconds if the deadline is the last second of its
  // minute.
  std::string deadline_in_words(store::Time time) const;
  std::string deadline_as_typed(store::Time time) const;
  std::optional<Moment> deadline(std::optional<store::Time> time) const {
    return time ? std::optional(Moment{*time, iso(*time), deadline_in_words(*time)}) : std::nullopt;
  }

  // Returns the instant at which this zone's clocks show what the clocks of `other` show at `time`.
  store::Time same_reading(store::Time time, const Calendar& other) const;
  store::Time add_days(store::Time time, int64_t days) const {
    return later_on_clock(time, std::chrono::days(days));
  }
  store::Time later_on_clock(store::Time time, std::chrono::milliseconds by) const;
  std::chrono::milliseconds between_on_clock(store::Time from, store::Time to) const;
  // Returns how many times the local date changes between `from` and `to`.
  int64_t dates_between(store::Time from, store::Time to) const;
  // Returns how many days late `received` is: 0 up to and including the second `due`, 1 for the whole day
  // after that, and so on.
  int64_t days_late(store::Time due, store::Time received) const;

 private:
  store::Time read(std::string_view text, std::chrono::seconds for_day,
                   std::chrono::seconds for_minute) const;
  std::string written(const char* format, store::Time time) const;

  const date::time_zone* zone_ = nullptr;
  DateOrder order_;
};

}  // namespace heapgrade::course
