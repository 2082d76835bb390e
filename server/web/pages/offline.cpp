#include "server/web/pages/offline.hpp"

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>

#include "grader/base/digest.hpp"
#include "grader/explain/viewer/view.hpp"
#include "server/web/pages/student_pages.hpp"
#include "server/web/parts/render.hpp"

namespace heapgrade::web {
namespace {

std::string hash_source(const std::string& text) {
  return fmt::format("'sha256-{}'", to_base64(sha256(text), Base64::padded));
}

}  // namespace

std::string offline_page(const Report& report, const FileSet& sources,
                         const std::vector<std::string>& views) {
  Offline offline{.style = web_files().at("static/site.css") + web_files().at("static/viewer.css")};
  for (const std::string name : {"viewer-dumps.js", "viewer-map.js", "viewer-stores.js", "viewer-blocks.js",
                                 "viewer-words.js", "viewer.js"})
    offline.script += web_files().at("static/" + name);
  offline.policy = fmt::format("default-src 'none'; script-src {}; style-src {}; img-src data:",
                               hash_source(offline.script), hash_source(offline.style));
  const std::vector<std::string> names = explain::viewable_traces(report);
  // Escape "<" so that the JSON cannot close its script element. In JSON, "<" can occur only inside a string,
  // where the escape has the same meaning.
  for (size_t i = 0; i < names.size(); ++i)
    offline.views.push_back({names[i], boost::replace_all_copy(views.at(i), "<", "\\u003c")});
  const Frame frame{.course_title = "heapgrade", .offline = std::move(offline)};
  const SubmissionPage page{.head = {report.lab}, .result = result_model(report, sources)};
  return render(SubmissionPage::kTemplate, to_value(frame), to_value(page));
}

}  // namespace heapgrade::web
