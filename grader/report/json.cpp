// Each type lists its fields once, in `fields`; a Writer or a Reader then visits them.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "grader/report/report.hpp"

namespace heapgrade {
namespace {

using Json = nlohmann::ordered_json;

void fields(auto& visit, SourceLocation& location) {
  visit("file", location.file);
  visit("line", location.line);
  visit("function", location.function);
}

void fields(auto& visit, DiffRow& row) {
  visit("what", row.what);
  visit("expected", row.expected);
  visit("actual", row.actual);
}

void fields(auto& visit, Failure& failure) {
  visit("op", failure.op);
  visit("operation", failure.operation);
  visit("message", failure.message);
  visit("diagnosis", failure.diagnosis);
  visit("location", failure.location);
  visit("diff", failure.diff);
}

void fields(auto& visit, TraceResult& trace) {
  visit("name", trace.name);
  visit("hidden", trace.hidden);
  visit("verdict", trace.verdict);
  visit("points", trace.points);
  visit("max_points", trace.max_points);
  visit("ops", trace.ops);
  visit("utilization", trace.utilization);
  visit("reference_utilization", trace.reference_utilization);
  visit("heap_bytes", trace.heap_bytes);
  visit("work", trace.work);
  visit("reference_work", trace.reference_work);
  visit("cpu_ms", trace.cpu_ms);
  visit("reference_cpu_ms", trace.reference_cpu_ms);
  visit("failure", trace.failure);
  visit("output", trace.output);
  visit("notes", trace.notes);
  visit("flags", trace.flags);
}

void fields(auto& visit, MinimalTrace& minimal) {
  visit("name", minimal.name);
  visit("source", minimal.source);
  visit("verdict", minimal.verdict);
  visit("ops", minimal.ops);
  visit("text", minimal.text);
  visit("failure", minimal.failure);
}

void fields(auto& visit, PassedOver& passed) {
  visit("file", passed.file);
  visit("reason", passed.reason);
}

void fields(auto& visit, PartScore& part) {
  visit("name", part.name);
  visit("points", part.points);
  visit("max_points", part.max_points);
  visit("extra_credit", part.extra_credit);
  visit("note", part.note);
}

void fields(auto& visit, PublicScores& scores) {
  visit("score", scores.score);
  visit("parts", scores.parts);
  visit("traces", scores.traces);
}

void fields(auto& visit, Report& report) {
  visit("id", report.id);
  visit("lab", report.lab);
  visit("lab_version", report.lab_version);
  visit("toolchain", report.toolchain);
  visit("status", report.status);
  visit("score", report.score);
  visit("max_score", report.max_score);
  visit("repeatable", report.repeatable);
  visit("withheld", report.withheld);
  visit("notes", report.notes);
  visit("flags", report.flags);
  visit("message", report.message);
  visit("compiler_output", report.compiler_output);
  visit("files", report.files);
  visit("passed_over", report.passed_over);
  visit("parts", report.parts);
  visit("traces", report.traces);
  visit("minimal_traces", report.minimal_traces);
  visit("public_only", report.public_only);
}

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;
template <class T>
concept Optional = std::is_same_v<T, std::optional<typename T::value_type>>;
template <class T>
concept List = std::is_same_v<T, std::vector<typename T::value_type>>;

// Leaves out what is empty.
struct Writer {
  Json& object;

  template <class T>
  void operator()(const char* key, T& value) {
    if constexpr (Optional<T>) {
      if (value) object[key] = encode(*value);
    } else if constexpr (requires { value.empty(); }) {
      if (!value.empty()) object[key] = encode(value);
    } else {
      object[key] = encode(value);
    }
  }

  template <class T>
  static Json encode(T& value) {
    if constexpr (Scalar<T>) {
      return value;
    } else if constexpr (std::is_enum_v<T>) {
      return name_of(value);
    } else if constexpr (List<T>) {
      Json array = Json::array();
      for (auto& item : value) array.push_back(encode(item));
      return array;
    } else {
      Json nested = Json::object();
      Writer writer{nested};
      fields(writer, value);
      return nested;
    }
  }
};

struct Reader {
  const Json& object;

  template <class T>
  void operator()(const char* key, T& value) {
    if (object.contains(key)) decode(object[key], value);
  }

  template <class T>
  static void decode(const Json& json, T& value) {
    if constexpr (Scalar<T>) {
      value = json.get<T>();
    } else if constexpr (std::is_same_v<T, Verdict>) {
      value = static_cast<Verdict>(position(kVerdictNames, json));
    } else if constexpr (std::is_same_v<T, Status>) {
      value = static_cast<Status>(position(kStatusNames, json));
    } else if constexpr (Optional<T>) {
      decode(json, value.emplace());
    } else if constexpr (List<T>) {
      for (const Json& item : json) decode(item, value.emplace_back());
    } else {
      Reader reader{json};
      fields(reader, value);
    }
  }

  static ptrdiff_t position(const auto& names, const Json& json) {
    const auto found = std::ranges::find(names, json.get<std::string>());
    if (found == names.end()) throw std::runtime_error("a stored report has the unknown word " + json.dump());
    return found - names.begin();
  }
};

}  // namespace

std::string to_json(const Report& report) {
  Json json{{"schema", kReportSchema}};
  Writer writer{json};
  Report copy = report;
  fields(writer, copy);
  if (!json.contains("traces")) json["traces"] = Json::array();
  if (report.is_pending()) {
    json.erase("score");
    json.erase("max_score");
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

Report report_from_json(std::string_view text) {
  const Json json = Json::parse(text);
  if (json.at("schema").get<int>() > kReportSchema) {
    throw std::runtime_error(
        fmt::format("a stored report has schema {}, from a newer heapgrade", json.at("schema").dump()));
  }
  Report report;
  Reader::decode(json, report);
  return report;
}

}  // namespace heapgrade
