// A lab's rules as typed structs, which mirror lab.toml (see docs/staff/lab-format.md).
//
// open_lab reads a lab's folder, merges in its base lab and any overrides, and calls load_lab, which checks
// every key and fills in a Lab. public_traces and hidden_traces then read or generate the traces, and
// permitted_variants lists the choices that are left to students. After judging, score_report turns the
// results into points. A Lab is self-contained: load_lab(lab.files) gives the same lab again.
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

// This is the newest format of lab.toml that heapgrade reads.
constexpr int kLabFormat = 2;

// Lists the rules that changed in format 2 of lab.toml. All are false for format 1, because such a lab must
// keep giving the scores that it always gave.
struct FormatRules {
  bool counts_plugins = false;     // if false, a prebuilt plugin is timed, and its work is not counted
  bool limits_work = false;        // if false, only processor time is limited
  bool pins_compiler = false;      // if false, the distribution's compiler defaults apply
  bool judges_calls_made = false;  // if false, naming an uncharged library function loses the speed points
  bool checker_is_apart = false;   // if false, the student's own heap checker can fail a trace
  bool answers_only_add = false;   // if false, a wrong answer to an optional exercise costs more than none
};

struct SubmissionRules {
  std::vector<std::string> sources;         // the files that a student must send
  std::vector<std::string> defines;         // the symbols that they must define
  std::vector<std::string> may_define;      // optional symbols, which are called if they are defined
  std::vector<std::string> header_folders;  // other places for headers, relative to the main file
  std::vector<std::string> ignored;         // the course's own files, which are never used
  bool helpers = false;                     // whether other source files are linked in as they are needed
  std::vector<std::string> answers;         // the files that hold answers to exercises
  bool goes_by_definitions = false;         // whether the main file is the one that defines defines[0]
  bool answers_required = false;
  bool accepts_source = true;
  bool accepts_plugin = true;
};

struct BuildRules {
  int bits = 64;
  std::string compiler = "gcc";
  std::string second_compiler;  // tried if the first compiler rejects the source
  std::vector<std::string> flags;
  std::string checker_macro;  // defined in a second build, if a heap checker does nothing without it
};

enum class HeapSource : uint8_t {
  host,    // the runner's sbrk, reached through the adapter
  system,  // sbrk, brk, mmap and munmap, or a course's names for them
  array,   // a static array in the student's code
};

// Says how an allocator must refuse a bad free: a deliberately invalid one, such as a double free.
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
  bool sized_by_payload = false;  // the heap's size is the highest payload end, not what sbrk gave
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

  // Returns the most work that the whole of `trace` may take.
  uint64_t work_for(const Trace& trace) const;
};

// Says what to report when one of a dump's counters differs from the reference's.
struct CounterRule {
  std::string name;
  std::string diagnosis;
  std::string too_low;
  std::string too_high;
  bool fails = true;  // if false, a mismatch costs only the parts that ask for Feature::counters
};

struct DumpRules {
  bool by_rules = false;      // check the rules of a binned heap, instead of comparing with the reference
  size_t max_ops = SIZE_MAX;  // a longer trace is judged on validity alone
  Settings any_order_if;      // if this is not empty and its settings hold, list order is free
  std::vector<CounterRule> counters;
  int64_t unit_bytes = 1;
  std::string unit = "byte";
  int64_t size_step = 1;       // every size is a multiple of this
  int64_t overhead = 0;        // the space that a block takes beyond its dumped size
  int64_t payload_offset = 0;  // the distance from a block's start to the address returned for it
  bool exact = false;          // whether leftover values in the heap's words must match too
};

struct Setting {
  std::string name;
  std::string value;  // "any" leaves the choice among `allowed` to the student
  std::vector<std::string> allowed;
  std::optional<std::pair<int64_t, int64_t>> range;
  Settings only_if;  // the choice matters only if these settings hold
};

enum class Measure : uint8_t { pass, utilization, speed, feature, checker };

// A Feature is behaviour that earns points but is not needed to pass.
enum class Feature : uint8_t {
  counters,    // every final counter equals the reference's
  served_all,  // no request failed
  next_fit,
  checker_is_quiet,   // the heap checker reports nothing on a sound heap
  checker_complains,  // the heap checker reports a damaged heap
};

struct Part {
  std::string name;
  double points = 0;
  Measure measure = Measure::pass;
  std::vector<std::string> traces;  // name patterns; if empty, all traces that no part of this measure names
  bool relative = false;            // measured against the reference on the same trace
  std::vector<std::string> except;
  Feature feature = Feature::counters;
  bool extra_credit = false;
  bool over_mean = false;
  bool logarithmic = false;
  bool needs_reuse = false;        // the points shrink if freed memory is not reused
  bool judged_by_adapter = false;  // left out for a plugin that has no adapter
  double zero_at = 0;
  double full_at = 1;
};

struct TracePlan {
  std::string name;
  std::string file;  // if empty, the trace is generated from `recipe`
  Recipe recipe;
  Settings settings;
  bool hidden = false;
  double weight = 1;
};

// An Exercise is a question whose answer is a trace, which is graded by playing it on the reference.
struct Exercise {
  std::string file;
  Settings served_with;
  Settings not_served_with;
  bool same_heap = false;  // whether the answer must leave the same heap as the model answer
};

// Holds the facts that depend on a lab's kind. load_lab decides them once, so that no other code has to guess
// what a table in lab.toml implies.
struct LabTraits {
  // The first two traits affect scores.
  bool enforces_trace_alignment = false;  // a trace's `alignment` setting tightens the lab's own
  bool allows_incidental_calls =
      false;  // locking and the like cost no speed points, though they have no charge

  bool is_scored_against_reference = false;
  bool needs_reference = false;     // the reference is built for every submission
  bool edits_assembly = false;      // as compile/assembly_edits.hpp describes
  bool may_replace_malloc = false;  // the student's functions may have the C library's names
  bool may_use_locks = false;       // a wait in the kernel then means that the code has deadlocked
  bool has_tight_heap = false;      // running out of memory may be the trace's fault, or a missed free block
  bool tests_rules_apart = false;   // some traces test only one rule, such as alignment
  bool pays_only_for_passing = false;    // so advice is about the traces that fail
  bool is_known_by_its_headers = false;  // source that includes one of the lab's headers was written for it
};

struct Lab {
  std::string name;
  std::string title;
  // `files` holds the whole lab, with its base and overrides merged in: load_lab(files) gives this lab again.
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

  // Returns the files under a folder such as "reference", by their paths within it.
  FileSet folder(const std::string& name) const;
  // Returns the headers that the adapter and students' code may include.
  FileSet headers() const;
  bool requires_call(CallRole role) const;
  // Returns the lab's settings, overridden by the trace's.
  Settings settings_for(const Trace& trace) const;
  double max_score() const;
  bool measures(Measure measure) const;
  // Returns whether the named trace counts towards `part`.
  bool feeds(const Part& part, const std::string& trace) const;
  // Returns whether `part` is for optional exercises, whose points can only make up for points lost
  // elsewhere.
  bool only_makes_up(const Part& part) const;
  // Returns warnings that staff should read before they grade a class with this lab.
  std::vector<std::string> cautions() const;
};

void check_setting(const std::vector<Setting>& settings, const std::string& name, const std::string& value);

}  // namespace heapgrade
