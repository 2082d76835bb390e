#include "server/course/model/calendar.hpp"

#include <date/tz.h>
#include <fmt/core.h>
#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::course {
namespace {

using namespace std::chrono_literals;
using std::chrono::floor;
using std::chrono::seconds;

// The range of years that a typed time may have. The system's time zone files list clock changes only up to
// 2037.
constexpr date::year kFirstYear{2000};
constexpr date::year kLastYear{2037};

bool is_listed_year(date::year year) {
  return year >= kFirstYear && year <= kLastYear;
}

// Returns whether a time is in the supported years. A time typed with a UTC offset is later stored and shown
// with the course's offset, and must still parse in that form. Such a time is therefore checked as an
// instant, with a margin of one day for any zone, and of two years for extensions and late days.
bool is_in_range(const TypedTime& typed) {
  if (!typed.offset) return is_listed_year(date::year(static_cast<int>(typed.date.year())));
  const auto instant = std::chrono::sys_days(typed.date) + typed.clock - *typed.offset;
  return instant >= date::sys_days(kFirstYear / 1 / 1) - 24h &&
         instant < date::sys_days((kLastYear + date::years(3)) / 1 / 1) + 24h;
}

bool ends_its_minute(store::Time time) {
  return floor<seconds>(time).time_since_epoch() % 1min == 59s;
}

// Converts a clock reading to an instant. If the clocks skip or repeat that reading, the later of the
// possible instants is used, which favours the student.
store::Time instant_of(const date::time_zone& zone, date::local_time<std::chrono::milliseconds> reading) {
  const date::local_info info = zone.get_info(reading);
  const seconds offset = info.result == date::local_info::ambiguous ? info.second.offset : info.first.offset;
  return store::Time(reading.time_since_epoch() - offset);
}

}  // namespace

Calendar::Calendar(const std::string& zone, DateOrder order) : order_(order) {
  try {
    // Accept only "UTC" or a name with a slash, such as Europe/Paris. A name such as EST is a fixed offset,
    // which would make summer deadlines an hour wrong.
    zone_ = date::locate_zone(zone == "UTC" || zone.find('/') != std::string::npos ? zone : "?");
  } catch (const std::runtime_error&) {
    throw InputError(
        fmt::format("There is no time zone \"{}\". Use a name such as America/New_York or Europe/Paris.",
                    printable_line(zone)),
        {"time_zone"});
  }
}

std::string Calendar::zone_name() const {
  return zone_->name();
}

std::vector<std::string> Calendar::zone_names() {
  std::vector<std::string> names{"UTC"};
  for (const date::time_zone& zone : date::get_tzdb().zones) {
    if (zone.name().find('/') != std::string::npos && !zone.name().starts_with("Etc/"))
      names.push_back(zone.name());
  }
  return names;
}

store::Time Calendar::parse(std::string_view text, bool start_of_day) const {
  return read(text, start_of_day ? 0s : 24h - 1s, 0s);
}

store::Time Calendar::parse_deadline(std::string_view text) const {
  return read(text, 24h - 1s, 59s);
}

// Parses a typed time. `for_day` is added to a date that has no time of day, and `for_minute` to a time that
// has no seconds.
store::Time Calendar::read(std::string_view text, seconds for_day, seconds for_minute) const {
  const std::string shown = printable_line(trim(text), 60);
  const auto typed = read_typed_time(shown, order_);
  if (!typed || !is_in_range(*typed)) {
    throw InputError(
        fmt::format("\"{}\" is not a time from 2000 to 2037 that can be read{}. Write it as 2026-03-06 23:59 "
                    "or 6 March 2026 11:59pm, or as a date alone.",
                    shown, order_ == DateOrder::unknown ? "" : " in the course's date_order"));
  }
  date::local_seconds local(std::chrono::sys_days(typed->date).time_since_epoch() + typed->clock);
  if (typed->precision == TypedTime::Precision::day) local += for_day;
  if (typed->precision == TypedTime::Precision::minute) local += for_minute;
  if (typed->offset) return store::Time(local.time_since_epoch() - *typed->offset);

  const date::local_info info = zone_->get_info(local);
  if (info.result == date::local_info::nonexistent)
    throw InputError(fmt::format("The clocks in {} skip {}. Choose another time.", zone_->name(), shown));
  if (!typed->zone.empty()) {
    for (const date::sys_info& side : {info.first, info.second}) {
      if (lowercase(side.abbrev) == typed->zone) return store::Time(local.time_since_epoch() - side.offset);
    }
    throw InputError(
        fmt::format("The course's clocks, in {}, are on {} then, which \"{}\" does not say. Leave the zone "
                    "out, or give an offset such as -05:00.",
                    zone_->name(), info.first.abbrev, shown));
  }
  if (info.result == date::local_info::ambiguous) {
    throw InputError(fmt::format("The clocks in {} show {} twice. Say which, as in {}.", zone_->name(), shown,
                                 iso(zone_->to_sys(local, date::choose::latest))));
  }
  return zone_->to_sys(local);
}

std::optional<store::Time> Calendar::iso_time_at_start(std::string_view text) const {
  constexpr std::string_view kShape = "0000-00-00T00:00:00+00:00";
  const auto fits = [](unsigned char wanted, unsigned char found) {
    return wanted == found || (wanted == '0' && std::isdigit(found) != 0) || (wanted == '+' && found == '-');
  };
  if (!std::ranges::equal(kShape, text.substr(0, kIsoLength), fits)) return std::nullopt;
  try {
    return parse(std::string(text.substr(0, kIsoLength)));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::string Calendar::iso(store::Time time) const {
  return date::format("%FT%T%Ez", date::make_zoned(zone_, floor<seconds>(time)));
}

std::string Calendar::written(const char* format, store::Time time) const {
  std::string words = date::format(format, date::make_zoned(zone_, floor<seconds>(time)));
  return words[4] == '0' ? words.erase(4, 1) : words;
}

std::string Calendar::in_words(store::Time time) const {
  return written("%a %d %b %Y, %R %Z", time);
}

std::string Calendar::deadline_in_words(store::Time time) const {
  return ends_its_minute(time) ? in_words(time) : written("%a %d %b %Y, %T %Z", time);
}

std::string Calendar::deadline_as_typed(store::Time time) const {
  const std::string typed = as_typed(time);
  return ends_its_minute(time) && typed != iso(time) ? typed.substr(0, typed.size() - 3) : typed;
}

store::Time Calendar::same_reading(store::Time time, const Calendar& other) const {
  return instant_of(*zone_, other.zone_->to_local(time));
}

std::string Calendar::as_typed(store::Time time) const {
  const date::local_seconds local = zone_->to_local(floor<seconds>(time));
  const bool is_plain = zone_->get_info(local).result == date::local_info::unique &&
                        is_listed_year(date::year_month_day(floor<date::days>(local)).year());
  return is_plain ? date::format("%F %T", local) : iso(time);
}

std::chrono::milliseconds Calendar::between_on_clock(store::Time from, store::Time to) const {
  return zone_->to_local(to) - zone_->to_local(from);
}

store::Time Calendar::later_on_clock(store::Time time, std::chrono::milliseconds by) const {
  return by == 0ms ? time : instant_of(*zone_, zone_->to_local(time) + by);
}

int64_t Calendar::dates_between(store::Time from, store::Time to) const {
  return (floor<date::days>(zone_->to_local(to)) - floor<date::days>(zone_->to_local(from))).count();
}

int64_t Calendar::days_late(store::Time due, store::Time received) const {
  const store::Time second = floor<seconds>(received);
  if (second <= due) return 0;
  int64_t days = std::max<int64_t>(1, (second - due) / 24h - 1);
  while (second >= add_days(due, days)) ++days;
  return days;
}

}  // namespace heapgrade::course
