// The routes under /lti, through which an LMS registers heapgrade, launches it, and picks assignments.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/web/parts/standalone_page.hpp"

namespace heapgrade::web {

// Returns the response or the page for a request under /lti. Throws InputError if the request is refused.
Passage handle_lti_route(course::Installation& installation, const http::Request& request);

}  // namespace heapgrade::web
