#include "grader/core/sandbox/unpacker.hpp"

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"

namespace heapgrade {

ByteFields ask_unpacker(const std::vector<std::string_view>& request, uint64_t most_reply_bytes) {
  const Descriptor input = memory_file("request");
  for (const std::string_view field : request) write_field(input, field);
  const Descriptor output = memory_file("reply");
  // The limits grow with the largest allowed reply. The time allows for the slowest case: an archive of a
  // whole class's submissions, compressed with bzip2.
  const ToolLimits limits{.cpu = std::chrono::seconds(10 + (most_reply_bytes >> 23)),
                          .memory_bytes = (uint64_t{1} << 30) + 2 * most_reply_bytes,
                          .file_bytes = most_reply_bytes};
  const ToolResult result =
      ToolSandbox().run_helper({"heapgrade-unpack"}, limits, {input.get(), output.get()});
  if (!result.succeeded)
    throw std::runtime_error("heapgrade-unpack failed (" + printable_line(result.output) +
                             "); run `heapgrade doctor`");

  ByteFields reply = read_fields(output, kMostUnpackerFields).value_or(ByteFields());
  check_reply(!reply.empty());
  const std::string outcome = std::move(reply.back());
  reply.pop_back();
  if (outcome == kInputRefused && !reply.empty()) throw InputError(printable_line(reply.back(), 8192));
  check_reply(outcome == kTaskDone);
  return reply;
}

void check_reply(bool is_well_formed) {
  if (!is_well_formed) throw std::runtime_error("heapgrade-unpack gave a reply that makes no sense");
}

uint64_t number_in_reply(const std::string& field, uint64_t most) {
  const int64_t number = parse_integer(field).value_or(-1);
  check_reply(number >= 0 && static_cast<uint64_t>(number) <= most);
  return static_cast<uint64_t>(number);
}

}  // namespace heapgrade
