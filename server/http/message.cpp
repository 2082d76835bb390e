#include "server/http/message.hpp"

#include <boost/beast/http/status.hpp>
#include <boost/url/parse.hpp>
#include <nlohmann/json.hpp>

#include "grader/base/text.hpp"

namespace heapgrade::http {
namespace {

std::string value_in(const std::map<std::string, std::string>& values, const std::string& name) {
  const auto found = values.find(name);
  return found == values.end() ? std::string() : found->second;
}

}  // namespace

std::string Request::header(const std::string& name) const {
  return value_in(headers, name);
}

std::string Request::parameter(const std::string& name) const {
  return value_in(query, name);
}

bool Request::set_target(std::string_view target) {
  const auto url = target.starts_with('/') ? boost::urls::parse_origin_form(target)
                                           : boost::urls::parse_absolute_uri(target);
  if (!url) return false;
  for (std::string segment : url->segments()) {
    if (!segment.empty()) path.push_back(std::move(segment));
  }
  for (const auto& parameter : url->params()) query[parameter.key] = parameter.value;
  return true;
}

Response problem(unsigned status, std::string_view detail) {
  const auto title = boost::beast::http::obsolete_reason(boost::beast::http::int_to_status(status));
  const nlohmann::ordered_json body{{"type", "about:blank"},
                                    {"title", std::string(title)},
                                    {"status", status},
                                    {"detail", printable(detail)}};
  return {status, "application/problem+json", body.dump(2) + "\n"};
}

}  // namespace heapgrade::http
