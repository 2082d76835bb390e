// Handles a posted form: runs its operation, previews its plan, or records its errors for the page to show.
#pragma once

#include "server/web/pages/pages.hpp"
#include "server/web/parts/preview.hpp"

namespace heapgrade::web {

// The outcome of posting a form: a response of its own, or a plan to preview. If it has neither, the page is
// shown again, with the messages that post_form put in `frame`.
struct Posted {
  std::optional<http::Response> response;
  std::optional<PreviewPage> preview;
  unsigned status = 200;
  std::map<std::string, std::string> headers;
};
Posted post_form(const Page& page, const std::string& action_id, operations::Input input,
                 PageRequest& page_request, Frame& frame);

}  // namespace heapgrade::web
