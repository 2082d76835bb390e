// Where one student's grade stands on its way to an LMS. This has its own header so that pages can name the
// state without including the JSON library.
#pragma once

#include <cstdint>
#include <string_view>

namespace heapgrade::lms {

enum class PassbackState : uint8_t {
  sent,
  waiting,
  failed,
  withdrawn,  // the LMS was sent a grade, but the student no longer has one in heapgrade
  not_in_lms,
  not_released,
  regrading,
  no_grade
};
std::string_view name_of(PassbackState state);

}  // namespace heapgrade::lms
