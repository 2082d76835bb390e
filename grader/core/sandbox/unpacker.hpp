// Asks heapgrade-unpack, in the sandbox, to read an archive or a binary that someone has sent. So a flaw in
// libarchive or libelf cannot reach the process that holds the database, the seed and the signing keys.
//
// A request is a task's name and its arguments. A reply is a flat list of fields, the last of which says
// whether the task was done or the input was refused. The caller must trust no field of it.
#pragma once

#include "grader/base/fields.hpp"

namespace heapgrade {

constexpr std::string_view kUnpackUploadTask = "upload";
constexpr std::string_view kListArchiveTask = "list";
constexpr std::string_view kInspectPluginTask = "plugin";
constexpr std::string_view kTaskDone = "done";
constexpr std::string_view kInputRefused = "refused";  // the field before it says why

constexpr size_t kMostUnpackerFields = 500'000;

// Returns the reply without its last field. Throws InputError if the input was refused. If the helper dies,
// or its reply is over `most_reply_bytes`, that is our own failure, and this throws another exception.
ByteFields ask_unpacker(const std::vector<std::string_view>& request, uint64_t most_reply_bytes);

// Throws std::runtime_error, which counts as our own failure, if a reply is not well formed.
void check_reply(bool is_well_formed);
uint64_t number_in_reply(const std::string& field, uint64_t most = INT64_MAX);

}  // namespace heapgrade
