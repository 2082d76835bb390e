// Every name in every template, against the types of the models that fill it.
#include <regex>

#include "server/web/pages/pages.hpp"
#include "server/web/parts/render.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

std::string template_text(const std::string& name) {
  return web::web_files().at("templates/" + name + ".html");
}

// Follows Mustache's rule: the first part of a name is looked for in each open section, the innermost first.
class NameChecker {
 public:
  NameChecker(const Shape& model, std::string page) : page_(std::move(page)) {
    sections_ = {shape_of<web::Frame>(), model};
    check(template_text("layout"));
  }

  std::vector<std::string> unknown;

 private:
  static std::optional<Shape> member_of(const Shape& record, const std::string& key) {
    for (const Shape& member : record.parts) {
      if (member.key == key) return member;
      if (web::derived_key(member.key, member.kind) == key) return Shape{ValueKind::text};
    }
    return std::nullopt;
  }

  // A map holds settings, or what was entered in one of the page's fields.
  bool may_be_in_map(const std::string& key) const {
    const std::string field = key.substr(key.find('_') + 1);
    const bool has_form = page_.find("value=\"" + key.substr(0, key.find('_')) + ".") != std::string::npos;
    return (has_form && (field == "encoding" || page_.find("name=\"" + field + "\"") != std::string::npos)) ||
           std::ranges::count(course::assignment_settings(), key, &course::SettingHelp::name) != 0;
  }

  std::optional<Shape> find(std::string_view name) const {
    if (name == ".") return sections_.back();
    const std::string first(take_until(name, '.'));
    std::optional<Shape> found;
    for (auto section = sections_.rbegin(); section != sections_.rend() && !found; ++section)
      found = member_of(*section, first);
    while (found && !name.empty()) {
      const std::string key(take_until(name, '.'));
      found = found->kind == ValueKind::map && may_be_in_map(key) ? Shape{ValueKind::text}
                                                                  : member_of(*found, key);
    }
    return found;
  }

  void check(const std::string& text) {
    static const std::regex tag(R"(\{\{([#^/>{]?)([^}]+)\}\})");
    for (std::sregex_iterator match(text.begin(), text.end(), tag); match != std::sregex_iterator();
         ++match) {
      const std::string kind = (*match)[1];
      const std::string name = (*match)[2];
      if (kind == ">") {
        check(name == "_page" ? page_ : template_text("parts/" + name.substr(1)));
      } else if (kind == "/") {
        sections_.pop_back();
      } else {
        check_name(kind, name);
      }
    }
  }

  void check_name(const std::string& kind, const std::string& name) {
    const std::optional<Shape> found = find(name);
    if (!found) unknown.push_back(name);
    const Shape shape = found.value_or(Shape{});
    if (kind == "#") sections_.push_back(shape.kind == ValueKind::list ? shape.parts.at(0) : shape);
    if (kind == "^") sections_.emplace_back();
  }

  std::string page_;
  std::vector<Shape> sections_;
};

TEST(Templates, NameOnlyWhatTheirModelsHave) {
  std::set<std::string> checked{"layout"};
  for (const web::Template& each : web::templates()) {
    EXPECT_THAT(NameChecker(each.model_shape(), template_text(each.name)).unknown, testing::IsEmpty())
        << each.name;
    checked.insert(each.name);
  }
  for (const auto& [name, content] : web::web_files()) {
    const std::filesystem::path path = name;
    if (path.parent_path() == "templates") {
      EXPECT_THAT(checked, testing::Contains(path.stem().string()));
    }
  }
}

TEST(Templates, AMisspeltNameIsFound) {
  const NameChecker checker(
      shape_of<web::ErrorPage>(),
      "{{explanation}} {{explanatoin}} {{#me}}{{name_url}} {{email_url}}{{/me}} {{email}} "
      "{{head.titel}} {{entered.nothing}}");
  EXPECT_THAT(checker.unknown,
              testing::ElementsAre("explanatoin", "email_url", "email", "head.titel", "entered.nothing"));
}

struct Pair {
  int first = 0;
  std::optional<std::string> second;
};

TEST(Describe, AMemberThatIsLeftOutOrOutOfOrderIsNoticed) {
  EXPECT_TRUE((describing::is_made_of<Pair, int, std::optional<std::string>>()));
  EXPECT_FALSE((describing::is_made_of<Pair, int>()));
  EXPECT_FALSE((describing::is_made_of<Pair, std::optional<std::string>, int>()));
}

}  // namespace
}  // namespace heapgrade::test
