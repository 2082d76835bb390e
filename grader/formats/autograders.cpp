// Writes reports in the formats that Gradescope and Autolab read.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "grader/formats/autograders.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::formats {

// Marks every test visible, because one hidden test would make Gradescope hide the total; a hidden trace's
// result is redacted instead. Each test also sets output_format, or its output would be shown as HTML, and
// status, or partial credit would be shown as failure.
std::string to_gradescope(const Report& report) {
  using Json = nlohmann::ordered_json;
  Json tests = Json::array();
  for (const TraceResult& trace : report.traces) {
    tests.push_back({{"name", trace.name},
                     {"score", trace.points},
                     {"max_score", trace.max_points},
                     {"status", trace.failed() ? "failed" : "passed"},
                     {"output", describe(trace)},
                     {"output_format", "text"},
                     {"visibility", "visible"}});
  }
  const Json results{{"score", report.score},   {"output", to_text(report, false)}, {"output_format", "text"},
                     {"visibility", "visible"}, {"stdout_visibility", "hidden"},    {"tests", tests}};
  return results.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

// Writes the text report, then a line of JSON that gives the score as one Autolab problem, "Score". Only one
// is used because Autolab's last line must score every problem, whatever happened.
std::string to_autolab(const Report& report) {
  return to_text(report, false) +
         fmt::format(R"({{"scores": {{"Score": {0:g}}}, "scoreboard": [{0:g}]}})", report.score) + "\n";
}

}  // namespace heapgrade::formats
