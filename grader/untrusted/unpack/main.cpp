// heapgrade-unpack < REQUEST > REPLY
//
// Exits with 0 if it has written a whole reply, which may be a refusal.
#include <unistd.h>

#include <cstdio>

#include "grader/base/error.hpp"
#include "grader/core/sandbox/unpacker.hpp"
#include "grader/untrusted/unpack/tasks.hpp"

int main() try {
  using namespace heapgrade;
  const Descriptor reply(STDOUT_FILENO);
  const auto write = [&](std::string_view field) { write_field(reply, field); };
  try {
    unpack::do_task(read_fields(Descriptor(STDIN_FILENO), kMostUnpackerFields).value_or(ByteFields()), write);
    write(kTaskDone);
  } catch (const InputError& refusal) {
    write(refusal.what());
    write(kInputRefused);
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
