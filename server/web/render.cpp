#include <md4c-html.h>

#include <kainjow/mustache.hpp>

#include "server/web/page.hpp"

namespace heapgrade::web {
namespace {

using Data = kainjow::mustache::data;

bool is_time(const std::string& key) {
  return key == "at" || key.ends_with("_at") || key == "open" || key == "due" || key == "accepted_until";
}

void add_derived(Data& object, const std::string& key, const Json& value, const Calendar& calendar) {
  if (value.is_number() || value.is_array())
    object.set("has_" + key, Data(value.is_number() ? value != 0 : !value.empty()));
  if (!value.is_string()) return;
  std::string text = value.get<std::string>();
  if (key == "name" || key == "user" || key == "next") object.set(key + "_url", http::percent_encode(text));
  if (is_time(key)) object.set(key + "_text", calendar.in_words(calendar.parse(text)));
  if (key == "status" || key == "verdict" || key == "diagnosis" || key == "name") {
    std::ranges::replace(text, '_', ' ');
    object.set(key + "_text", text);
  }
}

// Settings and what was entered are free text under names that would be taken for times.
Data to_data(const Json& json, const Calendar& calendar, bool derive) {
  if (json.is_object()) {
    Data object;
    for (const auto& [key, value] : json.items()) {
      object.set(key, to_data(value, calendar, derive && key != "entered" && key != "settings"));
      if (derive) add_derived(object, key, value, calendar);
    }
    return object;
  }
  if (json.is_array()) {
    Data list(Data::type::list);
    for (const Json& item : json) list.push_back(to_data(item, calendar, derive));
    return list;
  }
  if (json.is_number()) return json.is_number_float() ? fmt::format("{:g}", json.get<double>()) : json.dump();
  if (json.is_string() && !json.get_ref<const std::string&>().empty()) return json.get<std::string>();
  return {json == true};
}

}  // namespace

std::string render(const std::string& name, const Json& model, const Calendar& calendar) {
  Data data = to_data(model, calendar, true);
  // The engine would take any value for a partial, so their names start as no key in a model does.
  constexpr std::string_view kParts = "templates/parts/";
  for (const auto& [path, content] : web_files()) {
    if (path.starts_with(kParts)) data.set("_" + std::filesystem::path(path).stem().string(), content);
  }
  data.set("_page", web_files().at("templates/" + name + ".html"));
  kainjow::mustache::mustache layout(web_files().at("templates/layout.html"));
  std::string page = layout.render(data);
  if (!layout.is_valid())
    throw std::logic_error("the template " + name + " is faulty: " + layout.error_message());
  return page;
}

std::string markdown_to_html(const std::string& markdown) {
  std::string html;
  const auto append = [](const MD_CHAR* text, MD_SIZE size, void* to) {
    static_cast<std::string*>(to)->append(text, size);
  };
  md_html(markdown.data(), static_cast<MD_SIZE>(markdown.size()), append, &html,
          MD_FLAG_NOHTML | MD_FLAG_TABLES, 0);
  return html;
}

}  // namespace heapgrade::web
