#include "grader/core/report/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "grader/core/report/members.hpp"

namespace heapgrade {
namespace {

using Json = nlohmann::ordered_json;

ptrdiff_t position(const auto& names, const Json& json) {
  const auto found = std::ranges::find(names, json.get<std::string>());
  if (found == names.end()) throw std::runtime_error("a stored report has the unknown word " + json.dump());
  return found - names.begin();
}

template <class T>
void decode(const Json& json, T& value) {
  if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    value = json.get<T>();
  } else if constexpr (std::is_same_v<T, Verdict>) {
    value = static_cast<Verdict>(position(kVerdictNames, json));
  } else if constexpr (std::is_same_v<T, Status>) {
    value = static_cast<Status>(position(kStatusNames, json));
  } else if constexpr (std::is_same_v<T, Feedback>) {
    value = static_cast<Feedback>(position(kFeedbackNames, json));
  } else if constexpr (describing::Optional<T>) {
    decode(json, value.emplace());
  } else if constexpr (describing::List<T>) {
    for (const Json& item : json) decode(item, value.emplace_back());
  } else {
    boost::mp11::mp_for_each<describing::MembersOf<T>>([&](auto member) {
      if (json.contains(member.name)) decode(json[member.name], value.*member.pointer);
    });
  }
}

}  // namespace

std::string report_json(const Report& report, Value value) {
  std::erase_if(value.parts, [&](const Value& member) {
    return report.is_pending() &&
           (member.key == member_name(&Report::score) || member.key == member_name(&Report::max_score));
  });
  return to_json(value);
}

std::string to_json(const Report& report) {
  return report_json(report, to_value(report));
}

Report report_from_json(std::string_view text) {
  const Json json = Json::parse(text);
  if (json.at("schema").get<int>() > kReportSchema) {
    throw std::runtime_error(
        fmt::format("a stored report has schema {}, from a newer heapgrade", json.at("schema").dump()));
  }
  Report report;
  decode(json, report);
  return report;
}

}  // namespace heapgrade
