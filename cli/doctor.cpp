#include "grader/tools/doctor.hpp"

#include <fmt/core.h>

#include <array>
#include "cli/doctor.hpp"
#include "cli/terminal.hpp"

namespace heapgrade::cli {

bool print_checkups(const std::vector<tools::Checkup>& checkups) {
  constexpr std::array kLabels{"ok", "note", "FAILED"};
  bool sound = true;
  for (const tools::Checkup& checkup : checkups) {
    print(fmt::format("{:<7} {:<13} {}\n", kLabels.at(static_cast<size_t>(checkup.state)), checkup.subject,
                      checkup.finding));
    if (!checkup.remedy.empty()) print(fmt::format("{:<21} To fix: {}\n", "", checkup.remedy));
    sound = sound && checkup.state != tools::Checkup::State::failed;
  }
  return sound;
}

int run_doctor() {
  const bool ready = print_checkups(tools::examine_machine());
  print(ready ? "\nThis machine can grade safely.\n"
              : "\nThis machine is not ready. heapgrade refuses whatever it cannot confine.\n");
  return ready ? kSuccess : kOurFailure;
}

}  // namespace heapgrade::cli
