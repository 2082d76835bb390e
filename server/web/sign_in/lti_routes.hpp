// The routes under /lti, by which an LMS registers, launches and picks assignments.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/web/parts/standalone_page.hpp"

namespace heapgrade::web {

// Throws InputError.
Passage handle_lti_route(course::Installation& installation, const http::Request& request);

}  // namespace heapgrade::web
