#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "grader/base/files.hpp"
#include "grader/core/lab/calls.hpp"
#include "grader/core/trace/generate.hpp"
#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// These types mirror lab.toml, which docs/staff/lab-format.md describes.
constexpr int kLabFormat = 2;

// What format 2 does differently. A lab of format 1 must go on giving the scores that it always gave.
struct FormatRules {
  bool counts_plugins = false;     // or else a prebuilt plugin is timed
  bool limits_work = false;        // or else only processor time is limited
  bool pins_compiler = false;      // or else the distribution's defaults apply
  bool judges_calls_made = false;  // or else naming a library function with no charge forfeits speed
  bool checker_is_apart = false;   // or else the student's own heap checker can fail a trace
  bool answers_only_add = false;   // or else a wrong answer to an optional exercise costs more than none
};

struct SubmissionRules {
  std::vector<std::string> sources;         // the files that a student must send
  std::vector<std::string> defines;         // the symbols that they must define
  std::vector<std::string> may_define;      // those that are called if they are there
  std::vector<std::string> header_folders;  // where else, from the main file, its headers may be
  std::vector<std::string> ignored;         // the course's own files, which are never used
  bool helpers = false;                     // whether other source files are linked in as they are needed
  std::vector<std::string> answers;         // the files that hold answers to exercises
  bool goes_by_definitions = false;  // whether the main file is the one that defines the first of `defines`
  bool answers_required = false;
  bool accepts_source = true;
  bool accepts_plugin = true;
};

struct BuildRules {
  int bits = 64;
  std::string compiler = "gcc";
  std::string second_compiler;  // tried on source that the first does not take
  std::vector<std::string> flags;
  std::string checker_macro;  // defined in a second build, if a heap checker does nothing without it
};

enum class HeapSource : uint8_t {
  host,    // the host's sbrk, by way of the adapter
  system,  // sbrk, brk, mmap and munmap, or a course's names for them
  array,   // the student's own
};

// How a bad free must be refused.
enum class BadFreeRule : uint8_t { untested, quietly, result, message, stop };

struct HeapRules {
  HeapSource source = HeapSource::host;
  BadFreeRule bad_free = BadFreeRule::untested;
  uint64_t address = 0;
  uint64_t limit = 0;
  uint64_t alignment = 8;
  bool payloads = true;  // false for a simulation, whose addresses are only numbers
  bool free_null = true;
  bool poison = false;
  bool sized_by_payload = false;  // its size is the highest payload end, not what sbrk gave
};

struct Limits {
  uint64_t static_bytes = 0;
  uint64_t stack_bytes = 0;
  uint64_t libc_bytes = 0;
  uint64_t resident_bytes = 0;
  size_t checked_ops = 0;  // how far into a trace the student's own checker is called
  uint64_t operation_work = 0;
  uint64_t mean_work = 0;
  uint64_t trace_work = 0;
  std::chrono::seconds compile_time{};
  std::chrono::milliseconds operation_time{};
  std::chrono::milliseconds trace_time{};

  // The most work that all of a trace may take.
  uint64_t work_for(const Trace& trace) const;
};

// What it means when one of a dump's counters differs from the reference's.
struct CounterRule {
  std::string name;
  std::string diagnosis;
  std::string too_low;
  std::string too_high;
  bool fails = true;  // false: a final counter that costs only the parts that ask for Feature::counters
};

struct DumpRules {
  bool by_rules = false;      // check the rules of a binned heap, instead of comparing with the reference
  size_t max_ops = SIZE_MAX;  // a longer trace is judged on validity alone
  Settings any_order_if;      // if these hold (and there are some), a list may be in any order
  std::vector<CounterRule> counters;
  int64_t unit_bytes = 1;
  std::string unit = "byte";
  int64_t size_step = 1;       // what sizes are multiples of
  int64_t overhead = 0;        // what a block takes beyond its dumped size
  int64_t payload_offset = 0;  // from a block to the address that is returned for it
  bool exact = false;          // whether stale cells are compared
};

struct Setting {
  std::string name;
  std::string value;  // "any" leaves the choice among `allowed` to the student
  std::vector<std::string> allowed;
  std::optional<std::pair<int64_t, int64_t>> range;
  Settings only_if;  // the choice makes no difference unless these hold
};

enum class Measure : uint8_t { pass, utilization, speed, feature, checker };

// Behaviour that earns points but is not needed to pass.
enum class Feature : uint8_t {
  counters,    // every final counter equals the reference's
  served_all,  // no request failed
  next_fit,
  checker_is_quiet,   // on a sound heap
  checker_complains,  // about a damaged one
};

struct Part {
  std::string name;
  double points = 0;
  Measure measure = Measure::pass;
  std::vector<std::string> traces;  // name patterns; none: every trace that no part of this measure names
  bool relative = false;            // to the reference on the same trace
  std::vector<std::string> except;
  Feature feature = Feature::counters;
  bool extra_credit = false;
  bool over_mean = false;
  bool logarithmic = false;
  bool needs_reuse = false;        // it pays only as far as freed memory is used again
  bool judged_by_adapter = false;  // so it is left out for a plugin, which has no adapter
  double zero_at = 0;
  double full_at = 1;
};

struct TracePlan {
  std::string name;
  std::string file;  // if empty, it is generated
  Recipe recipe;
  Settings settings;
  bool hidden = false;
  double weight = 1;
};

// A question whose answer is a trace, which is played on the reference.
struct Exercise {
  std::string file;
  Settings served_with;
  Settings not_served_with;
  bool same_heap = false;  // whether it must leave the heap that the reference's answer leaves
};

// Answers to the questions that the grader asks about a lab's kind. `load_lab` decides them once, so that no
// other code has to guess what a table in lab.toml implies.
struct LabTraits {
  // These two change scores.
  bool enforces_trace_alignment = false;  // a trace's `alignment` setting tightens the lab's own
  bool allows_incidental_calls =
      false;  // locking and the like cost no speed points, though they have no charge

  bool is_scored_against_reference = false;
  bool needs_reference = false;     // the reference is built for every submission
  bool edits_assembly = false;      // as compile/assembly_edits.hpp describes
  bool may_replace_malloc = false;  // the student's functions may have the C library's names
  bool may_use_locks = false;       // so waiting in the kernel means that the code has deadlocked
  bool has_tight_heap = false;      // running out of memory may be the trace's fault, or a missed free block
  bool tests_rules_apart = false;   // some traces test only one rule, such as alignment
  bool pays_only_for_passing = false;    // so advice is about the traces that fail
  bool is_known_by_its_headers = false;  // source that includes one of them was written for this lab
};

struct Lab {
  std::string name;
  std::string title;
  // The whole lab, with its base and any overrides folded in: load_lab(files) gives this lab again.
  FileSet files;
  std::string version;  // a digest of the files

  FormatRules format_rules;
  LabTraits traits;
  TraceSyntax syntax = TraceSyntax::rep;
  SubmissionRules submission;
  BuildRules build;
  HeapRules heap;
  Limits limits;
  std::optional<Calls> calls;
  std::optional<DumpRules> dump;
  std::vector<Setting> settings;
  std::vector<Part> parts;
  std::vector<TracePlan> traces;
  std::vector<Exercise> exercises;

  // The files under a folder such as "reference", by their paths within it.
  FileSet folder(const std::string& name) const;
  // What the adapter and students' code may include.
  FileSet headers() const;
  bool requires_call(CallRole role) const;
  // The lab's settings, overlaid with a trace's.
  Settings settings_for(const Trace& trace) const;
  double max_score() const;
  bool measures(Measure measure) const;
  // Whether the trace of that name counts towards `part`.
  bool feeds(const Part& part, const std::string& trace) const;
  // Whether it is for exercises that a student may leave out, and that can only make up for points lost
  // elsewhere.
  bool only_makes_up(const Part& part) const;
  // What staff should know before they grade a class with it.
  std::vector<std::string> cautions() const;
};

void check_setting(const std::vector<Setting>& settings, const std::string& name, const std::string& value);

}  // namespace heapgrade
