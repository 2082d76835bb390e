#include "server/web/parts/render.hpp"

#include <md4c-html.h>

#include <algorithm>
#include <kainjow/mustache.hpp>

#include "server/http/message.hpp"

namespace heapgrade::web {
namespace {

using Data = kainjow::mustache::data;

Data derived_from(const Value& value) {
  std::string words = value.text;
  switch (value.kind) {
    case ValueKind::name:
      return http::percent_encode(value.text);
    case ValueKind::time:
      return value.in_words;
    case ValueKind::word:
      std::ranges::replace(words, '_', ' ');
      return words;
    default:
      return {value.integer != 0 || value.number != 0 || !value.parts.empty()};
  }
}

Data to_data(const Value& value);

void add_members(Data& object, const Value& record) {
  for (const Value& member : record.parts) {
    object.set(member.key, to_data(member));
    if (const std::string key = derived_key(member.key, member.kind); !key.empty())
      object.set(key, derived_from(member));
  }
}

// An absent or empty value becomes false, so that it hides any member of the same name in an outer scope.
Data to_data(const Value& value) {
  if (value.kind == ValueKind::record || value.kind == ValueKind::map) {
    Data object;
    add_members(object, value);
    return object;
  }
  if (value.kind == ValueKind::list) {
    Data list(Data::type::list);
    for (const Value& item : value.parts) list.push_back(to_data(item));
    return list;
  }
  if (value.kind == ValueKind::flag) return {value.integer != 0};
  const std::string text = to_text(value);
  return text.empty() ? Data(false) : Data(text);
}

}  // namespace

std::string derived_key(const std::string& key, ValueKind kind) {
  switch (kind) {
    case ValueKind::name:
      return key + "_url";
    case ValueKind::time:
    case ValueKind::word:
      return key + "_text";
    case ValueKind::integer:
    case ValueKind::number:
    case ValueKind::list:
      return "has_" + key;
    default:
      return {};
  }
}

std::string render(const std::string& name, const Value& frame, const Value& model) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): it loses track of the library's unique_ptr
  Data data = to_data(frame);
  add_members(data, model);
  // Add the partial templates, with "_" before each name. Mustache looks partials up among the model's
  // values, and no model's key starts with "_", so the names cannot clash.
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

std::string highlighter_script() {
  std::string script = "window.Prism = {manual: true};\n";
  for (const std::string part : {"core", "clike", "c", "cpp"})
    script += prism_files().at("prism-" + part + ".min.js") + ";\n";
  return script;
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
