#include "grader/base/error.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

namespace heapgrade {

bool is_shortage(int error_number) {
  return std::ranges::count(std::array{EMFILE, ENFILE, ENOSPC, EDQUOT, ENOMEM, EAGAIN}, error_number) != 0;
}

bool is_shortage(const std::exception& error) {
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  return system != nullptr && is_shortage(system->code().value());
}

void throw_errno(const std::string& doing) {
  throw std::system_error(errno, std::generic_category(), doing);
}

}  // namespace heapgrade
