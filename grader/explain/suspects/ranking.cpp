#include "grader/explain/suspects/ranking.hpp"

#include <algorithm>
#include <cmath>

#include "grader/explain/access_log/function_profiles.hpp"

namespace heapgrade::explain {
namespace {

constexpr double kHelperShare = 0.45;
constexpr double kCallerShare = 0.35;
// Weights are log odds, so this cut-off drops any function about 150 times less likely than the first.
constexpr double kFurthestBehind = 5;

// The evidence against one function.
struct Evidence {
  Candidate hint;
  Candidate branch;    // the function's most suspicious branch in the first wrong operation
  Candidate last_run;  // the function's last run, up to that operation
  double by_trace = 0;
  double role = 0;
  bool was_called_by_program = false;
  bool led_to_access = false;  // the function was on the stack at the wrong access
};

class Ranking {
 public:
  Ranking(const WrongStep& wrong_step, const AccessLog& access_log, const BranchSuspicion& branch_suspicion,
          FunctionProfiles profiles)
      : wrong_step_(wrong_step),
        access_log_(access_log),
        branch_suspicion_(branch_suspicion),
        profiles_(std::move(profiles)) {
    for (const BlameHint& hint : wrong_step.hints) add_hint(hint);
    for (size_t op = 0; op <= wrong_step.op; ++op) add_branches(op);
    add_roles();
    add_stack();
  }

  std::vector<Candidate> candidates() const {
    std::vector<Candidate> all;
    for (const auto& [function, evidence] : evidence_) {
      const FunctionProfile& profile = profiles_.at(function);
      Candidate candidate = line_to_show(evidence);
      const bool only_prints = profile.role == FunctionRole::printing && evidence.hint.weight == 0;
      if (candidate.call == kNoCall || profile.is_driver || only_prints) continue;
      if (wrong_step_.is_conclusive && !evidence.led_to_access) continue;
      if (wrong_step_.roles.contains(profile.role) && candidate.op == wrong_step_.op)
        candidate.role = profile.role;
      candidate.weight = weigh(evidence, profile);
      all.push_back(candidate);
    }
    std::ranges::stable_sort(all, std::greater(), &Candidate::weight);
    const double least = all.empty() ? 0 : all.front().weight - kFurthestBehind;
    std::erase_if(all, [&](const Candidate& candidate) { return candidate.weight < least; });
    return all;
  }

 private:
  // Returns the function's suspicion as a weighted sum of the evidence against it. The weights were fitted by
  // softmax regression, on the bugs that docs/developers/evidence.md describes.
  double weigh(const Evidence& evidence, const FunctionProfile& profile) const {
    const bool has_access = wrong_step_.access != nullptr;
    const std::array<std::pair<double, double>, 13> terms{{
        {2.2, evidence.hint.weight},
        {3.2, evidence.role},
        {2.7, evidence.was_called_by_program ? wrong_step_.entry : 0},
        {2.5, evidence.branch.weight / most_suspicious_ * branch_suspicion_.confidence()},
        {0.8, evidence.branch.is_rare},
        {1.9, evidence.by_trace},
        {0.4, std::log1p(profile.steps())},
        // The next terms lower the suspicion of code that ran in the same operation as a bad access. Such an
        // access often only exposes damage from an earlier operation, above all in code that reads links.
        {-1.2, has_access && evidence.last_run.op == wrong_step_.op},
        {-1.3, evidence.led_to_access && doer_->role == FunctionRole::unlisting},
        {-1.2, wrong_step_.is_blind && &profile == doer_},
        {-1.0, profile.role == FunctionRole::searching},
        {1.1, !has_access && !wrong_step_.words.empty() && profile.role == FunctionRole::listing},
        {0.7, !has_access && profile.role == FunctionRole::merging},
    }};
    double sum = 0;
    for (const auto& [weight, value] : terms) sum += weight * value;
    return sum;
  }

  static Candidate line_to_show(const Evidence& evidence) {
    if (evidence.hint.weight >= 0.3) return evidence.hint;
    return evidence.branch.is_rare ? evidence.branch : evidence.last_run;
  }

  // Blames the function that a hint points to, and then its callers. A small helper such as set_header passes
  // the full weight on to its caller; any other function passes on only kCallerShare of it.
  void add_hint(const BlameHint& hint) {
    double weight = hint.weight;
    uint32_t code = hint.event->code;
    for (size_t call = hint.event->call; call != kNoCall && weight > 0.1;
         call = access_log_.calls[call].caller) {
      // Calls are numbered in order, so a higher number is deeper than the blamed call, and is skipped.
      if (hint.call != kNoCall && call > hint.call) {
        code = access_log_.calls[call].site;
        continue;
      }
      const bool is_helper = call != hint.call && profiles_.at(access_log_.calls[call].function).is_helper();
      Evidence& evidence = evidence_[access_log_.calls[call].function];
      if (const double own = is_helper ? weight * kHelperShare : weight; own > evidence.hint.weight)
        evidence.hint = {
            own, call, code, hint.event->op, hint.event, call == hint.call ? hint.part : nullptr};
      if (!is_helper) weight *= kCallerShare;
      code = access_log_.calls[call].site;
    }
  }

  void add_branches(size_t op) {
    std::map<uint32_t, const Event*> taken_at;  // for each function, where its most suspicious branch ran
    for (const auto& [branch, event] : BranchSuspicion::branches_in(access_log_, op)) {
      const bool is_call = event->kind == HG_ENTER;
      const size_t call = is_call ? access_log_.calls[event->call].caller : event->call;
      const uint32_t running = access_log_.calls[event->call].function;
      evidence_[running].last_run = {.call = event->call, .code = running, .op = op};
      if (call == kNoCall) {
        evidence_[running].was_called_by_program |= op == wrong_step_.op;
        continue;
      }
      const uint32_t function = access_log_.calls[call].function;
      Evidence& evidence = evidence_[function];
      evidence.by_trace = std::max(evidence.by_trace, branch_suspicion_.by_trace(branch));
      const double suspicion = branch_suspicion_.by_operation(branch);
      const bool is_best = taken_at[function] == nullptr || suspicion > evidence.branch.weight ||
                           (suspicion == evidence.branch.weight && event < taken_at[function]);
      if (op != wrong_step_.op || !is_best) continue;
      taken_at[function] = event;
      evidence.branch = {.weight = suspicion,
                         .call = call,
                         .code = is_call ? branch.first : branch.second,
                         .op = op,
                         .is_rare = !branch_suspicion_.is_ever_sound(branch)};
      most_suspicious_ = std::max(most_suspicious_, suspicion);
    }
  }

  // Blames each function whose role (its job, guessed from its name) the wrong step suspects. A function with
  // few branches leaves the decisions to its caller, so the caller takes the blame.
  void add_roles() {
    for (const Event& event : access_log_.events_of(wrong_step_.op)) {
      if (event.kind != HG_ENTER) continue;
      const Call& call = access_log_.calls[event.call];
      const FunctionProfile& profile = profiles_.at(call.function);
      if (!wrong_step_.roles.contains(profile.role)) continue;
      const size_t callers_choices =
          call.caller == kNoCall ? 0 : profiles_.at(access_log_.calls[call.caller].function).branches.size();
      const bool passes_on = call.caller != kNoCall && profile.role != FunctionRole::sizing &&
                             profile.role != FunctionRole::binning &&
                             (profile.branches.size() <= 2 || (profile.role == FunctionRole::merging &&
                                                               profile.branches.size() < callers_choices));
      const double weight = wrong_step_.roles.at(profile.role);
      evidence_[call.function].role = passes_on ? weight * kHelperShare : weight;
      if (passes_on)
        evidence_[access_log_.calls[call.caller].function].role =
            std::max(weight, evidence_[access_log_.calls[call.caller].function].role);
    }
  }

  void add_stack() {
    for (size_t call = wrong_step_.access == nullptr ? kNoCall : wrong_step_.access->call; call != kNoCall;
         call = access_log_.calls[call].caller) {
      const uint32_t function = access_log_.calls[call].function;
      evidence_[function].led_to_access = true;
      if (doer_ == nullptr || doer_->is_helper()) doer_ = &profiles_.at(function);
    }
  }

  const WrongStep& wrong_step_;
  const AccessLog& access_log_;
  const BranchSuspicion& branch_suspicion_;
  FunctionProfiles profiles_;
  std::map<uint32_t, Evidence> evidence_;  // keyed by function
  double most_suspicious_ = 0.01;
  const FunctionProfile* doer_ = nullptr;  // the function that made the access, or that helper's caller
};

}  // namespace

std::vector<Candidate> rank_functions(const WrongStep& wrong_step, const AccessLog& access_log,
                                      const BranchSuspicion& branch_suspicion,
                                      std::span<const AccessLog> others, const CodeMap& code) {
  return Ranking(wrong_step, access_log, branch_suspicion, profiles_of(others, code)).candidates();
}

}  // namespace heapgrade::explain
