#include "grader/core/report/diagnosis.hpp"

#include <algorithm>
#include <array>

namespace heapgrade {
namespace {

// The names are in the order of the enumeration.
constexpr auto kDiagnosisNames = std::to_array<std::string_view>({"",
                                                                  "",
                                                                  "missed_left_merge",
                                                                  "missed_right_merge",
                                                                  "wrong_fit",
                                                                  "wrong_address",
                                                                  "wrong_growth",
                                                                  "needless_move",
                                                                  "null_pointer",
                                                                  "did_not_split",
                                                                  "needless_split",
                                                                  "wrong_size",
                                                                  "wrong_state",
                                                                  "lost_space",
                                                                  "header_footer_disagree",
                                                                  "stale_preceding_used",
                                                                  "broken_back_link",
                                                                  "list_out_of_order",
                                                                  "cycle",
                                                                  "stale_list_entry",
                                                                  "wrong_list",
                                                                  "wrong_available",
                                                                  "wrong_dump_form",
                                                                  "use_after_free",
                                                                  "overrun",
                                                                  "double_free",
                                                                  "bad_free",
                                                                  "bad_free_accepted",
                                                                  "good_free_refused",
                                                                  "unmapped_live_block",
                                                                  "endless_loop",
                                                                  "slow_operation",
                                                                  "slow_trace"});
static_assert(kDiagnosisNames.size() == static_cast<size_t>(Diagnosis::slow_trace) + 1);

}  // namespace

std::string_view name_of(Diagnosis diagnosis) {
  return kDiagnosisNames.at(static_cast<size_t>(diagnosis));
}

Diagnosis diagnosis_named(std::string_view name) {
  const auto* found = std::ranges::find(kDiagnosisNames, name);
  return found == kDiagnosisNames.end() ? Diagnosis::defined_by_lab
                                        : static_cast<Diagnosis>(found - kDiagnosisNames.begin());
}

}  // namespace heapgrade
