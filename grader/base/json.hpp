// Converts a Value to nlohmann's JSON type.
#pragma once

#include <nlohmann/json.hpp>
#include "grader/base/value.hpp"

namespace heapgrade {

// Returns `value` as a JSON object, for use in a document that is only partly made from structs.
nlohmann::ordered_json json_of(const Value& value);

}  // namespace heapgrade
