#include "grader/doctor.hpp"

#include <fmt/core.h>

#include <array>

#include "cli/commands.hpp"

namespace heapgrade::cli {

int run_doctor() {
  constexpr std::array kLabels{"ok", "note", "FAILED"};
  bool ready = true;
  for (const Checkup& checkup : examine_machine()) {
    print(fmt::format("{:<7} {:<13} {}\n", kLabels.at(static_cast<size_t>(checkup.state)), checkup.subject,
                      checkup.finding));
    if (!checkup.remedy.empty()) print(fmt::format("{:<21} To fix: {}\n", "", checkup.remedy));
    ready = ready && checkup.state != Checkup::State::failed;
  }
  print(ready ? "\nThis machine can grade safely.\n"
              : "\nThis machine is not ready. heapgrade refuses whatever it cannot confine.\n");
  return ready ? kSuccess : kOurFailure;
}

}  // namespace heapgrade::cli
