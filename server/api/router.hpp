// The HTTP API, which serves every entry in the table of operations (server/operations).
//
// A request is handled in two steps. `screen` runs before the body is read: it finds the route, checks the
// caller's permission, and returns either a refusal or a limit on the body's size. `handle` runs once the
// body has arrived: it identifies the caller, reads the fields and files, calls operations::invoke, and
// passes the result to `respond` (respond.hpp). Errors become application/problem+json responses.
//
// A caller is identified by a bearer token. A session cookie is accepted only for operations that use GET.
#pragma once

#include "server/course/model/course.hpp"
#include "server/http/message.hpp"
#include "server/operations/form.hpp"

namespace heapgrade::api {

constexpr const char* kSessionCookie = "heapgrade_session";

// Returns the values of the pattern's {variables}, or nothing if the path does not match the pattern.
std::optional<http::Fields> match_path(std::string_view pattern, const std::vector<std::string>& path);

// Returns the scheme and host by which the client reached this server.
std::string origin_of(const http::Request& request);

// Reads the fields and files from a request's query and body. The body may be JSON, URL-encoded or multipart.
operations::Input read_input(const http::Request& request);

std::variant<http::Response, http::BodyLimit> screen(course::Course& course, const http::Request& request);
http::Reply handle(course::Course& course, const http::Request& request);

// Returns the body limit for a request whose files may total `max_upload` bytes.
http::BodyLimit body_limit(size_t max_upload);

}  // namespace heapgrade::api
