// Converts lab.toml to a Lab, with one function for each table.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <sstream>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/lab/section.hpp"

namespace heapgrade {
namespace {

constexpr uint64_t kKiB = 1024;
constexpr uint64_t kMiB = kKiB << 10;
constexpr uint64_t kGiB = kMiB << 10;
constexpr uint64_t kTiB = kGiB << 10;

SubmissionRules read_submission(Section section) {
  SubmissionRules rules;
  rules.sources = section.words("sources");
  if (rules.sources.empty()) section.refuse("sources", "must name the files that students send");
  rules.defines = section.words("defines");
  rules.header_folders = section.words("header_folders");
  rules.ignored = section.words("ignored");
  rules.helpers = section.flag("helpers", false);
  rules.answers_required = section.choice("exercises", {"optional", "required"}) == 1;
  const size_t accepted = section.choice("accept", {"both", "source", "plugin"});
  rules.accepts_source = accepted != 2;
  rules.accepts_plugin = accepted != 1;
  section.refuse_unknown_keys();
  return rules;
}

BuildRules read_build(Section section) {
  BuildRules rules;
  rules.bits = section.choice("bits", {"64", "32"}) == 0 ? 64 : 32;
  rules.compiler = section.text("compiler", "gcc");
  rules.second_compiler = section.text("second_compiler", "");
  rules.checker_macro = section.text("checker_macro", "");
  rules.flags = section.words("flags", {"-O2"});
  for (const std::string& flag : section.words("extra_flags")) rules.flags.push_back(flag);
  section.refuse_unknown_keys();
  return rules;
}

// Reads the [heap] table. Unless `low` is set, a 64-bit heap is placed above 4 GiB, as under a course's
// driver, so that code which truncates a pointer to 32 bits fails.
HeapRules read_heap(Section section, int bits) {
  HeapRules rules;
  const bool low = section.flag("low", false) || bits == 32;
  rules.address = low ? 0x10000000 : 0x800000000;
  rules.source = static_cast<HeapSource>(section.choice("source", {"host", "system", "array"}));
  const uint64_t most = rules.source == HeapSource::array           ? kMiB
                        : low || rules.source == HeapSource::system ? kGiB
                                                                    : kTiB;
  const bool is_array = rules.source == HeapSource::array;
  rules.limit = section.bytes("limit", is_array ? 4 * kKiB : 20 * kMiB, is_array ? 256 : 4 * kKiB, most);
  if (rules.source == HeapSource::system && rules.limit % (4 * kKiB) != 0)
    section.refuse("limit", "must be whole pages of 4096 bytes");
  rules.bad_free = static_cast<BadFreeRule>(
      section.choice("bad_free", {"untested", "quietly", "result", "message", "stop"}));
  rules.alignment = static_cast<uint64_t>(section.integer("alignment", 8, 1, 4096));
  if (!std::has_single_bit(rules.alignment)) section.refuse("alignment", "must be a power of two");
  rules.payloads = section.flag("payloads", true);
  rules.free_null = section.flag("free_null", true);
  rules.sized_by_payload = section.choice("size", {"break", "payload"}) == 1;
  rules.poison = section.flag("poison", false);
  section.refuse_unknown_keys();
  return rules;
}

Limits read_limits(Section section) {
  Limits limits;
  limits.static_bytes = section.bytes("statics", 4 * kKiB, 0, 8 * kMiB);
  limits.stack_bytes = section.bytes("stack", 512 * kKiB, 128 * kKiB, 64 * kMiB);
  limits.libc_bytes = section.bytes("libc", 0, 0, 128 * kMiB);
  limits.resident_bytes = section.bytes("resident", kGiB, kMiB, kTiB);
  limits.checked_ops = static_cast<size_t>(section.integer("checked_ops", 1000, 0, kMaxTraceOps));
  constexpr int64_t kMostWork = 1'000'000'000'000;
  limits.operation_work =
      static_cast<uint64_t>(section.integer("operation_work", 100'000'000, 1000, kMostWork));
  limits.mean_work = static_cast<uint64_t>(section.integer("mean_work", 200'000, 1, kMostWork));
  limits.trace_work = static_cast<uint64_t>(section.integer("trace_work", 50'000'000'000, 1000, kMostWork));
  limits.compile_time = std::chrono::seconds(section.integer("compile_seconds", 10, 1, 120));
  limits.operation_time = std::chrono::milliseconds(section.integer("operation_ms", 500, 20, 60'000));
  limits.trace_time = std::chrono::milliseconds(section.integer("trace_ms", 10'000, 20, 600'000));
  section.refuse_unknown_keys();
  return limits;
}

CounterRule read_counter(Section section) {
  CounterRule rule{section.text("name"), section.text("diagnosis"), section.text("too_low")};
  rule.too_high = section.text("too_high", rule.too_low);
  rule.fails = section.flag("fails", true);
  section.refuse_unknown_keys();
  return rule;
}

DumpRules read_dump(Section section) {
  DumpRules rules;
  rules.max_ops = static_cast<size_t>(section.integer("max_ops", INT64_MAX, 1, INT64_MAX));
  rules.any_order_if = section.settings("any_order_if");
  for (const Section& counter : section.sections("counter")) rules.counters.push_back(read_counter(counter));
  rules.unit_bytes = section.integer("unit_bytes", 1, 1, 8);
  rules.unit = section.text("unit", "byte");
  rules.size_step = section.integer("size_step", 1, 1, 4096);
  rules.overhead = section.integer("overhead", 0, 0, 4096);
  rules.payload_offset = section.integer("payload_offset", 0, 0, 4096);
  rules.exact = section.flag("exact", false);
  rules.by_rules = section.choice("check", {"reference", "bin-rules"}) == 1 && !rules.exact;
  section.refuse_unknown_keys();
  return rules;
}

std::vector<Setting> read_settings(Section all) {
  std::vector<Setting> settings;
  for (const std::string& name : all.keys()) {
    Section section = all.section(name);
    Setting& setting = settings.emplace_back();
    setting.name = name;
    setting.value = section.text("value");
    setting.allowed = section.words("allowed");
    const std::pair range{section.integer("min", 0, INT32_MIN, INT32_MAX),
                          section.integer("max", INT32_MAX, INT32_MIN, INT32_MAX)};
    if (section.has("min") || section.has("max")) setting.range = range;
    setting.only_if = section.settings("only_if");
    section.refuse_unknown_keys();
    check_setting(settings, name, setting.value);
  }
  return settings;
}

Part read_part(Section section) {
  Part part;
  part.name = printable_line(section.text("name"));
  part.points = section.number("points", 0, 0, 1e6);
  part.measure =
      static_cast<Measure>(section.choice("measure", {"pass", "utilization", "speed", "feature", "checker"}));
  if (part.measure == Measure::feature && !section.has("feature")) section.refuse("feature", "is missing");
  part.feature = static_cast<Feature>(section.choice("feature", {"counters", "served-all", "next-fit"}));
  part.extra_credit = section.flag("extra_credit", false);
  part.except = section.words("except");
  part.traces = section.words("traces");
  part.relative = section.flag("relative", false) || part.measure == Measure::speed;
  part.over_mean = section.choice("over", {"each", "mean"}) == 1;
  part.zero_at = section.number("zero_at", 0, 0, 100);
  part.full_at = section.number("full_at", 1, 0, 100);
  if (part.full_at <= part.zero_at) section.refuse("full_at", "must be above zero_at");
  part.logarithmic = section.choice("scale", {"linear", "log"}) == 1;
  if (part.logarithmic && part.zero_at == 0) section.refuse("zero_at", "must be above 0 on a log scale");
  part.needs_reuse = section.flag("needs_reuse", false);
  part.judged_by_adapter = section.flag("judged_by_adapter", false);
  section.refuse_unknown_keys();
  return part;
}

Recipe read_recipe(Section section) {
  Recipe recipe;
  const auto read = [&](const char* key, uint64_t& value) {
    value = static_cast<uint64_t>(section.integer(key, static_cast<int64_t>(value), 0, INT64_MAX));
  };
  recipe.pattern = section.text("pattern", recipe.pattern);
  read("ops", recipe.ops);
  read("min_size", recipe.min_size);
  read("max_size", recipe.max_size);
  read("size_step", recipe.size_step);
  read("live", recipe.live);
  read("realloc_percent", recipe.realloc_percent);
  read("calloc_percent", recipe.calloc_percent);
  section.refuse_unknown_keys();
  check_recipe(recipe);
  return recipe;
}

TracePlan read_trace_plan(Section section, const Lab& lab) {
  TracePlan plan;
  plan.file = section.text("file", "");
  if (plan.file.empty() != section.has("generate"))
    section.refuse("file", "or generate must be given, but not both");
  if (!plan.file.empty() && !lab.files.contains(plan.file))
    section.refuse("file", "names " + plan.file + ", which is not in the lab's folder");
  plan.name = printable_line(section.text("name", std::filesystem::path(plan.file).filename()));
  if (plan.name.empty() || plan.name.find('/') != std::string::npos)
    section.refuse("name", "must be a file name");
  if (std::ranges::count(lab.traces, plan.name, &TracePlan::name) != 0)
    section.refuse("name", "repeats " + plan.name);
  plan.recipe = read_recipe(section.section("generate"));
  plan.settings = section.settings("set");
  for (const auto& [name, value] : plan.settings) check_setting(lab.settings, name, value);
  plan.hidden = section.flag("hidden", false);
  plan.weight = section.number("weight", 1, 0, 1000);
  section.refuse_unknown_keys();
  return plan;
}

Exercise read_exercise(Section section, const Lab& lab) {
  Exercise exercise{section.text("file"), section.settings("served_with"),
                    section.settings("not_served_with"), section.flag("same_heap", false)};
  if (!lab.dump) section.refuse("file", "needs a lab with a [dump] table");
  if (!lab.files.contains("reference/" + exercise.file))
    section.refuse("file", "needs a model answer in reference/" + exercise.file);
  for (const Settings* settings : {&exercise.served_with, &exercise.not_served_with}) {
    for (const auto& [name, value] : *settings) check_setting(lab.settings, name, value);
  }
  section.refuse_unknown_keys();
  return exercise;
}

// Reads [calls], and derives from it the symbols that students must define. A lab whose own adapter.c defines
// some of the calls lists those symbols itself, in submission.defines.
void add_calls(Section section, Lab& lab) {
  std::vector<std::string> settings;
  settings.reserve(lab.settings.size());
  for (const Setting& setting : lab.settings) settings.push_back(setting.name);
  const Calls& calls = lab.calls.emplace(read_calls(std::move(section), settings));
  lab.submission.goes_by_definitions = true;
  const bool is_told = !lab.submission.defines.empty();
  for (const auto& [role, call] : calls) {
    if (role > CallRole::check) continue;
    (call.is_required && !is_told ? lab.submission.defines : lab.submission.may_define).push_back(call.name);
  }
}

void check_heap_rules(const Section& top, const Lab& lab) {
  if (!lab.dump && !lab.heap.payloads)
    top.refuse("heap.payloads", "can be false only in a lab with a [dump] table");
  if (lab.dump && lab.heap.bad_free != BadFreeRule::untested)
    top.refuse("heap.bad_free", "cannot be set in a lab with a [dump] table");
  if (lab.dump && lab.calls)
    top.refuse("calls", "cannot be used with a [dump] table, which needs an adapter of its own");
  if (lab.heap.source != HeapSource::host && !lab.calls) top.refuse("heap.source", "needs a [calls] table");
  if (lab.heap.source == HeapSource::host && lab.calls)
    top.refuse("heap.source", "must be system or array in a lab with a [calls] table");
  if (lab.calls && !lab.format_rules.limits_work)
    top.refuse("format", "must be 2 for a lab with a [calls] table");
}

LabTraits traits_of(const Lab& lab) {
  const bool has_calls = lab.calls.has_value();
  const bool is_relative = std::ranges::any_of(lab.parts, &Part::relative);
  return {.enforces_trace_alignment = has_calls,
          .allows_incidental_calls = has_calls,
          .is_scored_against_reference = is_relative,
          .needs_reference = lab.dump || has_calls || is_relative,
          .edits_assembly = has_calls,
          .may_replace_malloc = has_calls,
          .may_use_locks = has_calls,
          .has_tight_heap = has_calls,
          .tests_rules_apart = has_calls,
          .pays_only_for_passing =
              has_calls && !lab.measures(Measure::utilization) && !lab.measures(Measure::speed),
          .is_known_by_its_headers = has_calls};
}

}  // namespace

Lab load_lab(FileSet files) {
  Lab lab;
  lab.files = std::move(files);
  lab.version = Digest().add(lab.files).hex().substr(0, 16);
  const toml::table table = parse_toml(lab.files["lab.toml"], "lab.toml");
  Section top(table, "");
  const int64_t format = top.integer("format", 0, 1, INT32_MAX);
  if (format == 0) top.refuse("format", fmt::format("is missing; write format = {}", kLabFormat));
  if (format > kLabFormat)
    top.refuse("format",
               fmt::format("is {}, but this heapgrade reads up to {}; upgrade it", format, kLabFormat));

  const bool is_second = format >= 2;
  lab.format_rules = {.counts_plugins = is_second,
                      .limits_work = is_second,
                      .pins_compiler = is_second,
                      .judges_calls_made = is_second,
                      .checker_is_apart = is_second,
                      .answers_only_add = is_second};
  lab.name = printable_line(top.text("name"));
  lab.title = printable_line(top.text("title", lab.name));
  lab.syntax =
      static_cast<TraceSyntax>(top.choice("trace_syntax", {"rep", "weighted-rep", "cells", "numbered"}));
  lab.submission = read_submission(top.section("submission"));
  lab.build = read_build(top.section("build"));
  lab.heap = read_heap(top.section("heap"), lab.build.bits);
  lab.limits = read_limits(top.section("limits"));
  if (Section dump = top.section("dump"); top.has("dump")) lab.dump = read_dump(dump);
  lab.settings = read_settings(top.section("settings"));
  if (Section calls = top.section("calls"); top.has("calls")) add_calls(calls, lab);
  top.section("reference_calls");  // read by as_for_reference
  for (const Section& part : top.sections("part")) lab.parts.push_back(read_part(part));
  for (const Section& trace : top.sections("trace")) lab.traces.push_back(read_trace_plan(trace, lab));
  for (const Section& exercise : top.sections("exercise")) {
    lab.exercises.push_back(read_exercise(exercise, lab));
    lab.submission.answers.push_back(lab.exercises.back().file);
  }
  top.refuse_unknown_keys();

  if (lab.max_score() <= 0) top.refuse("part", "must give some points");
  if (lab.measures(Measure::checker) && !is_second)
    top.refuse("format", "must be 2 for a part that measures the checker");
  check_heap_rules(top, lab);
  if (!lab.files.contains("adapter.c"))
    throw InputError(fmt::format("The lab {} has no adapter.c.", lab.name));
  lab.traits = traits_of(lab);
  return lab;
}

std::optional<Lab> as_for_reference(const Lab& lab) {
  if (!lab.calls) return std::nullopt;
  toml::table table = parse_toml(lab.files.at("lab.toml"), "lab.toml");
  const toml::table* calls = table["reference_calls"].as_table();
  if (calls == nullptr) return std::nullopt;
  table.insert_or_assign("calls", *calls);
  table.erase("reference_calls");
  std::ostringstream text;
  text << table << "\n";
  FileSet files = lab.files;
  files["lab.toml"] = text.str();
  return load_lab(std::move(files));
}

}  // namespace heapgrade
