#include "grader/explain/suspects/suspects.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/explain/detectors/accesses.hpp"
#include "grader/explain/suspects/ranking.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kMostSuspects = 3;
constexpr size_t kMostCallers = 4;

std::string lowered(std::string sentence) {
  sentence.front() = static_cast<char>(std::tolower(sentence.front()));
  return sentence;
}

// Writes the sentences that describe one wrong step and each function's part in it.
class SuspectWording {
 public:
  SuspectWording(const AccessLog& access_log, const WrongStep& wrong_step, CodeMap& code)
      : access_log_(access_log), wrong_step_(wrong_step), code_(code) {}

  std::vector<Suspect> tell(std::vector<Candidate> candidates) const {
    candidates.resize(std::min(candidates.size(), 2 * kMostSuspects));
    std::set<uint32_t> codes;
    for (const Candidate& candidate : candidates) add_codes(candidate.code, candidate.call, codes);
    for (const Event* event : {first_reader(), wrong_step_.access}) {
      if (event != nullptr) add_codes(event->code, event->call, codes);
    }
    code_.look_up(codes);

    std::vector<Suspect> suspects;
    for (const Candidate& candidate : candidates) {
      const auto line = line_of(candidate.code, candidate.call);
      if (!line || suspects.size() == kMostSuspects) continue;
      const size_t op = candidate.op;
      suspects.push_back({.file = line->file,
                          .line = line->line,
                          .function = line->function,
                          .trace = access_log_.trace.name,
                          .op = op,
                          .operation = is_in_prologue(candidate) ? "the requests that start the trace"
                                                                 : describe_operation(access_log_.trace, op),
                          .reason = suspects.empty() ? whole_reason(candidate) : part_of(candidate),
                          .callers = callers_of(candidate.call)});
    }
    return suspects;
  }

 private:
  // Returns true if the candidate ran in the requests that a trace's `before` setting makes after
  // initialisation.
  bool is_in_prologue(const Candidate& candidate) const {
    if (candidate.op != 0 || !access_log_.trace.settings.contains("before")) return false;
    size_t outermost = candidate.call;
    while (access_log_.calls[outermost].caller != kNoCall) outermost = access_log_.calls[outermost].caller;
    return access_log_.calls[outermost].function != access_log_.calls.front().function;
  }

  void add_codes(uint32_t code, size_t call, std::set<uint32_t>& codes) const {
    codes.insert(code);
    if (call != kNoCall) codes.insert(access_log_.calls[call].function);
    for (size_t depth = 0; call != kNoCall && depth < kMostCallers;
         ++depth, call = access_log_.calls[call].caller)
      codes.insert(access_log_.calls[call].site);
  }

  // Returns the source line of `code`, or else the line of the function that `call` entered. A memory copy
  // that the lab's adapter makes for that function has no line of its own.
  std::optional<SourceLocation> line_of(uint32_t code, size_t call) const {
    const auto line = code_.line_at(code);
    return line || call == kNoCall ? line : code_.line_at(access_log_.calls[call].function);
  }

  CallStack callers_of(size_t call) const {
    CallStack callers;
    for (size_t depth = 0; call != kNoCall && depth < kMostCallers;
         ++depth, call = access_log_.calls[call].caller) {
      if (const auto line = code_.line_at(access_log_.calls[call].site)) callers.push_back(*line);
    }
    return callers;
  }

  std::string who_did(const Event& event) const {
    const auto line = line_of(event.code, event.call);
    if (!line) return "your code";
    return line->file.empty() ? line->function
                              : fmt::format("{} ({}:{})", line->function, line->file, line->line);
  }

  std::string place_of(const Event& event) const {
    const std::string variable = code_.variable_at(event.address);
    if (access_log_.is_near_heap(event.address, event.op)) return access_log_.place(event.address);
    return variable.empty() ? "" : "the variable " + variable;
  }

  std::string part_of(const Candidate& candidate) const {
    const Event* event = candidate.event;
    if (candidate.part != nullptr) return candidate.part;
    if (event == nullptr && candidate.role != FunctionRole::other)
      return fmt::format("This function {} in that operation.", describe(candidate.role));
    if (event == nullptr)
      return candidate.is_rare ? "This line ran in that operation, and in none that was sound."
                               : "This function may be missing a step or a test.";
    const bool was_stopped = event == &access_log_.events.back() && wrong_step_.access == nullptr;
    if (event->kind > HG_FILL || was_stopped) return "Your code had got this far when it failed.";
    const bool is_own = event->call == candidate.call;
    const std::string place = place_of(*event);
    return fmt::format("{} {} {}.", is_own ? "This line" : "The call on this line",
                       event->is_write() ? "wrote" : "read",
                       place.empty() ? "memory outside the heap" : place);
  }

  // Returns the first load of a wrong word in a later operation, or null.
  const Event* first_reader() const {
    for (const Event& event : std::span(access_log_.events).subspan(access_log_.ops[wrong_step_.op].end)) {
      const auto is_read = [&](uint64_t word) { return event.touches(word, 4); };
      if (event.kind == HG_LOAD && event.is_word() && std::ranges::any_of(wrong_step_.words, is_read))
        return &event;
    }
    return nullptr;
  }

  std::string whole_reason(const Candidate& candidate) const {
    std::string reason;
    if (wrong_step_.access == nullptr) {
      reason = part_of(candidate);
      if (reason.empty()) return wrong_step_.sentence;
      if (!wrong_step_.sentence.empty())
        reason += fmt::format(
            " When {} ends, {}",
            candidate.op == wrong_step_.op ? "the operation" : fmt::format("operation {}", wrong_step_.op),
            lowered(wrong_step_.sentence));
    } else if (candidate.event == wrong_step_.access && candidate.call == wrong_step_.access->call) {
      reason = wrong_step_.sentence;
    } else {
      if (candidate.event != wrong_step_.access) reason = part_of(candidate) + " ";
      const std::string when = wrong_step_.access->op == wrong_step_.op && candidate.op == wrong_step_.op
                                   ? "In"
                                   : fmt::format("In operation {}, in", wrong_step_.op);
      reason += fmt::format("{} {}, {}", when, who_did(*wrong_step_.access), lowered(wrong_step_.sentence));
    }
    const size_t last = access_log_.ops.size() - 1;
    if (last == wrong_step_.op) return reason;
    const Event* reader = first_reader();
    if (reader == nullptr) return reason + fmt::format(" Nothing shows until operation {}.", last);
    return reason + fmt::format(" In operation {}, {} read {}{}.", reader->op, who_did(*reader),
                                place_of(*reader),
                                reader->op == last ? ", and that operation failed"
                                                   : fmt::format(", and operation {} failed", last));
  }

  const AccessLog& access_log_;
  const WrongStep& wrong_step_;
  CodeMap& code_;
};

struct CompilerWarning {
  Suspect suspect;
  bool is_certain = false;  // the behaviour is undefined on every path, not only on some
};

// Parses the warnings that suggest undefined behaviour. gcc writes "mm.c: In function 'place':", and then
// "mm.c:12:5: warning: 'size' is used uninitialized [-Wuninitialized]".
std::vector<CompilerWarning> warned_of(std::string_view warnings, const std::string& trace) {
  std::vector<CompilerWarning> found;
  std::string function;
  while (!warnings.empty()) {
    std::string_view line = take_until(warnings, '\n');
    const bool is_certain = line.ends_with("[-Wuninitialized]") || line.ends_with("[-Wreturn-local-addr]");
    const bool matters = is_certain || line.ends_with("uninitialized]") || line.ends_with("[-Wreturn-type]");
    const std::string file(take_until(line, ':'));
    if (line.starts_with(" In function '")) function = line.substr(14, line.rfind('\'') - 14);
    const auto number = parse_integer(take_until(line, ':'));
    if (!matters || !number || !parse_integer(take_until(line, ':')) ||
        trim(take_until(line, ':')) != "warning")
      continue;
    const Suspect suspect{
        .file = file,
        .line = static_cast<uint64_t>(*number),
        .function = function,
        .trace = trace,
        .reason = fmt::format("The compiler warns: {}.", printable_line(trim(take_until(line, '['))))};
    found.push_back({suspect, is_certain});
  }
  return found;
}

}  // namespace

std::vector<Suspect> name_suspects(const FaultSearch& search, CodeMap& code) {
  const std::optional<WrongStep>& wrong_step = search.wrong_steps().front();
  if (!wrong_step || !search.recurs()) return {};
  BranchSuspicion branch_suspicion;
  for (size_t i = 0; i < search.access_logs().size(); ++i) {
    const std::optional<WrongStep>& other = search.wrong_steps()[i];
    branch_suspicion.add(search.access_logs()[i], other ? std::optional(other->op) : std::nullopt);
  }
  const AccessLog& access_log = search.access_logs().front();
  return SuspectWording(access_log, *wrong_step, code)
      .tell(rank_functions(*wrong_step, access_log, branch_suspicion, search.access_logs(), code));
}

std::vector<Suspect> named_by_lab(const Finding& finding, const Trace& trace, const Lab& lab, CodeMap& code) {
  for (const std::string& word : split_words(finding.message)) {
    const std::string name = word.substr(0, word.find_first_of(".,"));
    const auto start =
        std::ranges::count(lab.submission.defines, name) != 0 ? code.function_called(name) : std::nullopt;
    if (!start) continue;
    code.look_up({*start});
    if (const auto line = code.line_at(*start))
      return {{.file = line->file,
               .line = line->line,
               .function = line->function,
               .trace = trace.name,
               .op = finding.op,
               .operation = describe_operation(trace, finding.op),
               .reason = "This is the function that the lab was trying."}};
  }
  return {};
}

void add_warning(std::string_view warnings, bool varies, std::vector<Suspect>& suspects) {
  for (const auto& [warned, is_certain] : warned_of(warnings, "")) {
    const auto suspect = std::ranges::find(suspects, warned.function, &Suspect::function);
    if (suspect == suspects.end() || !(varies || is_certain)) continue;
    suspect->line = warned.line;
    suspect->reason =
        warned.reason + " That is undefined behaviour, in a function that had a part in the failure.";
    std::rotate(suspects.begin(), suspect, suspect + 1);
    return;
  }
}

std::vector<Suspect> undefined_suspects(const FaultSearch& search, CodeMap& code, std::string_view warnings) {
  const AccessLog& access_log = search.access_logs().front();
  std::vector<Suspect> suspects;
  for (size_t op = 0; op < access_log.ops.size() && suspects.empty(); ++op) {
    const auto wrong_step = undefined_step(access_log, op);
    if (!wrong_step) continue;
    suspects = SuspectWording(access_log, *wrong_step, code)
                   .tell({{.call = wrong_step->access->call,
                           .code = wrong_step->access->code,
                           .op = op,
                           .event = wrong_step->access}});
    for (Suspect& suspect : suspects) suspect.reason = wrong_step->sentence;
  }
  const size_t last = access_log.ops.size() - 1;
  for (auto& [suspect, is_certain] : warned_of(warnings, access_log.trace.name)) {
    if (suspects.size() == kMostSuspects) break;
    suspect.op = last;
    suspect.operation = describe_operation(access_log.trace, last);
    suspects.push_back(std::move(suspect));
  }
  if (!suspects.empty())
    suspects.front().reason +=
        " The trace passes without optimisation, so undefined behaviour is the likely cause.";
  return suspects;
}

}  // namespace heapgrade::explain
