#include "grader/explain/suspects/ranking.hpp"

#include <algorithm>
#include <cmath>

#include "grader/explain/access_log/function_profiles.hpp"

namespace heapgrade {
namespace {

constexpr double kHelperShare = 0.45;
constexpr double kCallerShare = 0.35;
// Weights are logarithms of odds, so this leaves out what is 150 times less likely than the first.
constexpr double kFurthestBehind = 5;

// What speaks against one function.
struct Evidence {
  Candidate clue;
  Candidate way;       // its most suspicious in the first wrong operation
  Candidate last_run;  // up to that operation
  double by_trace = 0;
  double duty = 0;
  bool was_called_by_program = false;
  bool led_to_deed = false;  // it was on the stack
};

class Ranking {
 public:
  Ranking(const Breach& breach, const Playback& playback, const Spectrum& spectrum, Cast cast)
      : breach_(breach), playback_(playback), spectrum_(spectrum), cast_(std::move(cast)) {
    for (const Clue& clue : breach.clues) add_clue(clue);
    for (size_t op = 0; op <= breach.op; ++op) add_ways(op);
    add_duties();
    add_stack();
  }

  std::vector<Candidate> candidates() const {
    std::vector<Candidate> all;
    for (const auto& [function, evidence] : evidence_) {
      const Character& character = cast_.at(function);
      Candidate candidate = line_to_show(evidence);
      const bool only_prints = character.duty == Duty::printing && evidence.clue.weight == 0;
      if (candidate.call == kNoCall || character.is_driver || only_prints) continue;
      if (breach_.is_conclusive && !evidence.led_to_deed) continue;
      if (breach_.duties.contains(character.duty) && candidate.op == breach_.op)
        candidate.duty = character.duty;
      candidate.weight = weigh(evidence, character);
      all.push_back(candidate);
    }
    std::ranges::stable_sort(all, std::greater(), &Candidate::weight);
    const double least = all.empty() ? 0 : all.front().weight - kFurthestBehind;
    std::erase_if(all, [&](const Candidate& candidate) { return candidate.weight < least; });
    return all;
  }

 private:
  // The weights are a softmax regression's, on the bugs that docs/students/diagnosis.md lists as tuned on.
  double weigh(const Evidence& evidence, const Character& character) const {
    const bool has_deed = breach_.deed != nullptr;
    const std::array<std::pair<double, double>, 13> terms{{
        {2.2, evidence.clue.weight},
        {3.2, evidence.duty},
        {2.7, evidence.was_called_by_program ? breach_.entry : 0},
        {2.5, evidence.way.weight / most_suspicious_ * spectrum_.confidence()},
        {0.8, evidence.way.is_rare},
        {1.9, evidence.by_trace},
        {0.4, std::log1p(character.steps())},
        // A bad access often only shows what an earlier operation left, above all in code that reads links.
        {-1.2, has_deed && evidence.last_run.op == breach_.op},
        {-1.3, evidence.led_to_deed && doer_->duty == Duty::unlisting},
        {-1.2, breach_.is_blind && &character == doer_},
        {-1.0, character.duty == Duty::searching},
        {1.1, !has_deed && !breach_.words.empty() && character.duty == Duty::listing},
        {0.7, !has_deed && character.duty == Duty::merging},
    }};
    double sum = 0;
    for (const auto& [weight, value] : terms) sum += weight * value;
    return sum;
  }

  static Candidate line_to_show(const Evidence& evidence) {
    if (evidence.clue.weight >= 0.3) return evidence.clue;
    return evidence.way.is_rare ? evidence.way : evidence.last_run;
  }

  // A helper passes a clue on whole, and any other function passes on a share.
  void add_clue(const Clue& clue) {
    double weight = clue.weight;
    uint32_t code = clue.event->code;
    for (size_t call = clue.event->call; call != kNoCall && weight > 0.1;
         call = playback_.calls[call].caller) {
      // Calls are numbered in order, so a later one is further in.
      if (clue.call != kNoCall && call > clue.call) {
        code = playback_.calls[call].site;
        continue;
      }
      const bool is_helper = call != clue.call && cast_.at(playback_.calls[call].function).is_helper();
      Evidence& evidence = evidence_[playback_.calls[call].function];
      if (const double own = is_helper ? weight * kHelperShare : weight; own > evidence.clue.weight)
        evidence.clue = {
            own, call, code, clue.event->op, clue.event, call == clue.call ? clue.part : nullptr};
      if (!is_helper) weight *= kCallerShare;
      code = playback_.calls[call].site;
    }
  }

  void add_ways(size_t op) {
    std::map<uint32_t, const Event*> taken_at;  // by function, for its best way
    for (const auto& [way, event] : Spectrum::ways_in(playback_, op)) {
      const bool is_call = event->kind == HG_ENTER;
      const size_t call = is_call ? playback_.calls[event->call].caller : event->call;
      const uint32_t running = playback_.calls[event->call].function;
      evidence_[running].last_run = {.call = event->call, .code = running, .op = op};
      if (call == kNoCall) {
        evidence_[running].was_called_by_program |= op == breach_.op;
        continue;
      }
      const uint32_t function = playback_.calls[call].function;
      Evidence& evidence = evidence_[function];
      evidence.by_trace = std::max(evidence.by_trace, spectrum_.by_trace(way));
      const double suspicion = spectrum_.by_operation(way);
      const bool is_best = taken_at[function] == nullptr || suspicion > evidence.way.weight ||
                           (suspicion == evidence.way.weight && event < taken_at[function]);
      if (op != breach_.op || !is_best) continue;
      taken_at[function] = event;
      evidence.way = {.weight = suspicion,
                      .call = call,
                      .code = is_call ? way.first : way.second,
                      .op = op,
                      .is_rare = !spectrum_.is_ever_sound(way)};
      most_suspicious_ = std::max(most_suspicious_, suspicion);
    }
  }

  // A function with no choices to make leaves its duty's decisions to its caller.
  void add_duties() {
    for (const Event& event : playback_.events_of(breach_.op)) {
      if (event.kind != HG_ENTER) continue;
      const Call& call = playback_.calls[event.call];
      const Character& character = cast_.at(call.function);
      if (!breach_.duties.contains(character.duty)) continue;
      const size_t callers_choices =
          call.caller == kNoCall ? 0 : cast_.at(playback_.calls[call.caller].function).branches.size();
      const bool passes_on =
          call.caller != kNoCall && character.duty != Duty::sizing && character.duty != Duty::binning &&
          (character.branches.size() <= 2 ||
           (character.duty == Duty::merging && character.branches.size() < callers_choices));
      const double weight = breach_.duties.at(character.duty);
      evidence_[call.function].duty = passes_on ? weight * kHelperShare : weight;
      if (passes_on)
        evidence_[playback_.calls[call.caller].function].duty =
            std::max(weight, evidence_[playback_.calls[call.caller].function].duty);
    }
  }

  void add_stack() {
    for (size_t call = breach_.deed == nullptr ? kNoCall : breach_.deed->call; call != kNoCall;
         call = playback_.calls[call].caller) {
      const uint32_t function = playback_.calls[call].function;
      evidence_[function].led_to_deed = true;
      if (doer_ == nullptr || doer_->is_helper()) doer_ = &cast_.at(function);
    }
  }

  const Breach& breach_;
  const Playback& playback_;
  const Spectrum& spectrum_;
  Cast cast_;
  std::map<uint32_t, Evidence> evidence_;  // by function
  double most_suspicious_ = 0.01;
  const Character* doer_ = nullptr;  // of the deed, or the caller of the helper that did it
};

}  // namespace

std::vector<Candidate> rank_functions(const Breach& breach, const Playback& playback,
                                      const Spectrum& spectrum, std::span<const Playback> others,
                                      const CodeMap& code) {
  return Ranking(breach, playback, spectrum, cast_of(others, code)).candidates();
}

}  // namespace heapgrade
