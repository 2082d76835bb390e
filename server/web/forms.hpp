// What happens when a form is sent.
#pragma once

#include "server/web/pages/pages.hpp"
#include "server/web/parts/preview.hpp"

namespace heapgrade::web {

// It may have a response of its own, or a plan to show. Otherwise the page is shown again, as `frame` says.
struct Posted {
  std::optional<http::Response> response;
  std::optional<PreviewPage> preview;
  unsigned status = 200;
  std::map<std::string, std::string> headers;
};
Posted post_form(const Page& page, const std::string& action_id, operations::Input input, PageRequest& visit,
                 Frame& frame);

}  // namespace heapgrade::web
