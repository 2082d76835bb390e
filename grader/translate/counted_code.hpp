#pragma once

#include "grader/translate/program.hpp"

namespace heapgrade {

// A copy of a program that counts its work, to be placed at `address`. It starts with an hg_translation and
// that struct's table of entries.
std::string counted_code(const Program& program, const std::vector<uint64_t>& weights, uint64_t address);

}  // namespace heapgrade
