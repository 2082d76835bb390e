#include "server/web/parts/page_request.hpp"
#include "server/http/message.hpp"

namespace heapgrade::web {

std::string PageRequest::variable(const std::string& name) const {
  const auto found = variables.find(name);
  return found == variables.end() ? "" : found->second;
}

std::string PageRequest::entered_or(const std::string& name, const std::string& otherwise) const {
  const auto found = entered.find(name);
  return found == entered.end() ? otherwise : found->second;
}

std::string PageRequest::parameter(const std::string& name) const {
  const auto found = query.find(name);
  return found == query.end() ? "" : found->second;
}

std::string PageRequest::query_with(Settings changes) const {
  changes.insert(query.begin(), query.end());
  std::string text = "?";
  for (const auto& [name, value] : changes) {
    if (!value.empty())
      text += (text.size() > 1 ? "&" : "") + http::percent_encode(name) + "=" + http::percent_encode(value);
  }
  return text;
}

}  // namespace heapgrade::web
