// Operations over HTTP.
#pragma once

#include "server/course/model/course.hpp"
#include "server/http/message.hpp"
#include "server/operations/form.hpp"

namespace heapgrade::api {

constexpr const char* kSessionCookie = "heapgrade_session";

// The values of the pattern's {variables}, if the path fits it.
std::optional<http::Fields> match_path(std::string_view pattern, const std::vector<std::string>& path);

// As the client reached us.
std::string origin_of(const http::Request& request);

// A request's query and its body, as JSON or either kind of form.
operations::Input read_input(const http::Request& request);

std::variant<http::Response, http::BodyLimit> screen(course::Course& course, const http::Request& request);
http::Reply handle(course::Course& course, const http::Request& request);

// For a request whose files may come to `max_upload` bytes.
http::BodyLimit body_limit(size_t max_upload);

}  // namespace heapgrade::api
