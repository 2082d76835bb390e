// The routes under /oidc, through which people sign in with their campus account.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

// `next` is the path within the course to go to afterwards. Both functions throw InputError on failure.
http::Response begin_campus_sign_in(course::Course& course, const http::Request& request,
                                    const std::string& next);
http::Response finish_campus_sign_in(course::Installation& installation, const http::Request& request);

}  // namespace heapgrade::web
