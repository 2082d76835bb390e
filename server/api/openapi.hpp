// Generates the OpenAPI document from the table of operations and the types of their requests and results.
#pragma once

#include <string>

namespace heapgrade::api {

std::string openapi_document(const std::string& root);

}  // namespace heapgrade::api
