// The routes under /oidc, by which people sign in with their campus's account.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

// `next` is a path within the course. These throw InputError.
http::Response begin_campus_sign_in(course::Course& course, const http::Request& request,
                                    const std::string& next);
http::Response finish_campus_sign_in(course::Installation& installation, const http::Request& request);

}  // namespace heapgrade::web
