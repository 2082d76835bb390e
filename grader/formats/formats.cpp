#include "grader/formats/formats.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/report/json.hpp"
#include "grader/formats/autograders.hpp"
#include "grader/formats/ci.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::formats {
namespace {

constexpr std::string_view kPlain = "text/plain; charset=utf-8";
constexpr std::array kFormats{
    ReportFormat{"text", kPlain, [](const Report& report) { return to_text(report, false); }},
    ReportFormat{"json", "application/json", to_json},
    ReportFormat{"junit", "application/xml", to_junit},
    ReportFormat{"github", kPlain, to_github},
    ReportFormat{"markdown", "text/markdown; charset=utf-8", to_markdown},
    ReportFormat{"gradescope", "application/json", to_gradescope},
    ReportFormat{"autolab", kPlain, to_autolab},
};

}  // namespace

const ReportFormat& report_format(std::string_view name) {
  const auto* found = std::ranges::find(kFormats, name, &ReportFormat::name);
  if (found == kFormats.end())
    throw InputError(fmt::format("format must be one of {}.", join(report_format_names())));
  return *found;
}

std::vector<std::string> report_format_names() {
  std::vector<std::string> names;
  names.reserve(kFormats.size());
  for (const ReportFormat& format : kFormats) names.emplace_back(format.name);
  return names;
}

}  // namespace heapgrade::formats
