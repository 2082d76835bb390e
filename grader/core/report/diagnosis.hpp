// The mistakes that the grader can name. A verdict says what went wrong, and a diagnosis says why.
#pragma once

#include <cstdint>
#include <string_view>

namespace heapgrade {

// Reports and lab.toml use these exact names, so none may be renamed.
enum class Diagnosis : uint8_t {
  none,
  defined_by_lab,  // lab.toml gives its name, for one of the lab's counters

  // These mistakes show in a heap dump.
  missed_left_merge,
  missed_right_merge,
  wrong_fit,
  wrong_address,
  wrong_growth,
  needless_move,
  null_pointer,
  did_not_split,
  needless_split,
  wrong_size,
  wrong_state,
  lost_space,
  header_footer_disagree,
  stale_preceding_used,
  broken_back_link,
  list_out_of_order,
  cycle,
  stale_list_entry,
  wrong_list,
  wrong_available,
  wrong_dump_form,

  // These mistakes misuse a block from the C library's malloc.
  use_after_free,
  overrun,
  double_free,
  bad_free,

  // These mistakes break a rule of a lab whose heap comes from sbrk, mmap or an array.
  bad_free_accepted,
  good_free_refused,
  unmapped_live_block,

  // These are the kinds of timeout.
  endless_loop,
  slow_operation,
  slow_trace,
};

// Returns an empty name for `none` and `defined_by_lab`.
std::string_view name_of(Diagnosis diagnosis);
// Returns `defined_by_lab` for a name that is not built in.
Diagnosis diagnosis_named(std::string_view name);

}  // namespace heapgrade
