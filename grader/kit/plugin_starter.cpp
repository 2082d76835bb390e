#include "grader/kit/plugin_starter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/section.hpp"
#include "grader/kit/template.hpp"

namespace heapgrade::kit {
namespace {

constexpr const char* kHeapDescription = "plugin-starter.toml";

std::string when(bool holds, const std::string& value = "yes") {
  return holds ? value : "";
}

// Removes the characters that would be unsafe in a generated string literal or comment.
std::string plain_words(std::string text) {
  std::erase_if(text,
                [](unsigned char c) { return c < ' ' || c > '~' || c == '"' || c == '\\' || c == '*'; });
  return text;
}

Settings language_blanks(const Lab& lab, PluginLanguage language) {
  const bool is_c = language == PluginLanguage::c;
  const bool is_rust = language == PluginLanguage::rust;
  return {{"LAB", plain_words(lab.name)},
          {"IS_C_FAMILY", when(!is_rust)},
          {"EXTENSION", is_rust ? "rs"
                        : is_c  ? "c"
                                : "cpp"},
          {"ABI_FILE", is_rust ? "heapgrade_plugin.rs" : "heapgrade_plugin.h"},
          {"COMPILER_NAME", is_c ? "gcc or clang" : "g++ or clang++"},
          {"COMPILER_VARIABLE", is_c ? "CC" : "CXX"},
          {"FLAGS_VARIABLE", is_c ? "CFLAGS" : "CXXFLAGS"},
          {"STANDARD", is_c ? "-std=gnu17" : "-std=gnu++20"},
          {"BITS", std::to_string(lab.build.bits)},
          {"IS_32_BIT", when(lab.build.bits == 32)},
          {"RUST_TARGET", lab.build.bits == 32 ? "i686-unknown-linux-gnu" : "x86_64-unknown-linux-gnu"},
          // Optimises the plugin only where speed earns points, because the grader is better at finding the
          // faulty line in unoptimised code.
          {"OPTIMISATION", lab.measures(Measure::speed) ? "2" : "0"},
          {"HEAP_LIMIT", byte_count(lab.heap.limit)},
          {"STATICS", byte_count(lab.limits.static_bytes)}};
}

Settings malloc_blanks(const Lab& lab) {
  uint64_t alignment = std::max<uint64_t>(lab.heap.alignment, 8);
  const auto setting = std::ranges::find(lab.settings, "alignment", &Setting::name);
  if (setting != lab.settings.end())
    alignment = std::max(alignment, static_cast<uint64_t>(parse_integer(setting->value).value_or(0)));
  const BadFreeRule rule = lab.heap.bad_free;
  return {{"ALIGNMENT", std::to_string(alignment)},
          {"HAS_CHECKER", when(lab.measures(Measure::checker))},
          {"HAS_BAD_FREES", when(rule != BadFreeRule::untested)},
          {"IGNORES_BAD_FREE", when(rule == BadFreeRule::quietly)},
          {"REPORTS_BAD_FREE", when(rule == BadFreeRule::result)},
          {"TELLS_OF_BAD_FREE", when(rule == BadFreeRule::message)},
          {"STOPS_AT_BAD_FREE", when(rule == BadFreeRule::stop)}};
}

// Returns the lab's plugin-starter.toml. A stored lab that lacks the file uses that of the built-in lab with
// the same name.
std::string heap_description(const Lab& lab) {
  if (lab.files.contains(kHeapDescription)) return lab.files.at(kHeapDescription);
  if (std::ranges::count(built_in_labs(), lab.name) == 0) return "";
  return open_lab(lab.name).files[kHeapDescription];
}

// Reads a key whose value is a number, or the name of a setting that starts with one.
struct NumberOrSetting {
  std::string number;
  std::string setting;

  NumberOrSetting(Section& heap, const Lab& lab, const std::string& key, int64_t fallback, int64_t most) {
    number = std::to_string(heap.integer(key, fallback, 1, most));
    setting = heap.text(key + "_setting", "");
    if (!setting.empty() && std::ranges::count(lab.settings, setting, &Setting::name) == 0)
      heap.refuse(key + "_setting", "must name one of the lab's settings");
    setting = plain_words(setting);
  }
};

std::string one_on_a_line(std::vector<std::string> names) {
  std::ranges::transform(names, names.begin(), plain_words);
  return join(names, "\n");
}

Settings dump_blanks(const Lab& lab, const DumpRules& rules) {
  constexpr int64_t kLargestHeap = int64_t{1} << 28;
  const toml::table table = parse_toml(heap_description(lab), kHeapDescription);
  Section heap(table, "", kHeapDescription);
  const NumberOrSetting span(heap, lab, "span", 4096 / rules.unit_bytes, kLargestHeap);
  const NumberOrSetting lists(heap, lab, "lists", 1, 64);
  const int64_t span_step = heap.integer("span_step", 1, 1, 4096);
  const int64_t end_marker = heap.integer("end_marker", 0, 0, 64);
  const std::vector<std::string> footer_choices{"none", "free", "all"};
  const std::string& footers = footer_choices.at(heap.choice("footers", footer_choices));
  const bool has_preceding_bit = heap.flag("preceding_bit", false);
  if (has_preceding_bit && (end_marker == 0 || footers == "none"))
    heap.refuse("preceding_bit", "needs an end_marker and footers too");
  Settings blanks{{"UNIT", plain_words(rules.unit)},
                  {"UNIT_BYTES", std::to_string(rules.unit_bytes)},
                  {"OVERHEAD", std::to_string(rules.overhead)},
                  {"PAYLOAD_OFFSET", std::to_string(rules.payload_offset)},
                  {"PLUS_HEADER", when(rules.overhead == 0 && rules.payload_offset > 0, " + PAYLOAD_OFFSET")},
                  {"DUMPS_ONLY_FREE", when(rules.by_rules)},
                  {"FIRST_BLOCK", std::to_string(heap.integer("first_block", 0, 0, 4096))},
                  {"SPAN", span.number},
                  {"SPAN_SETTING", span.setting},
                  {"SPAN_STEP", when(span_step > 1, std::to_string(span_step))},
                  {"HAS_REALLOCATE", when(heap.flag("reallocate", false))},
                  {"MOST_LISTS", lists.setting.empty() ? lists.number : "64"},
                  {"LIST_SETTING", lists.setting},
                  {"HAS_SEVERAL_LISTS", when(lists.number != "1" || !lists.setting.empty())},
                  {"READS_SETTINGS", span.setting + lists.setting},
                  {"END_MARKER", when(end_marker > 0, std::to_string(end_marker))},
                  {"BEFORE_END", end_marker > 0 ? "<=" : "<"},
                  {"HAS_FOOTERS", when(footers != "none")},
                  {"USED_HAVE_FOOTERS", when(footers == "all")},
                  {"ONLY_FREE_HAVE_FOOTERS", when(footers == "free")},
                  {"AND_IS_FREE", when(footers == "free", " && !is_used(block)")},
                  {"HAS_PRECEDING_BIT", when(has_preceding_bit)},
                  {"HAS_BACK_LINKS", when(heap.flag("back_links", false))},
                  {"HAS_CELLS", when(heap.flag("cells", false))},
                  {"FREE_BYTES_COUNTER", plain_words(heap.text("free_bytes_counter", ""))},
                  {"COUNTER", one_on_a_line(heap.words("counters"))},
                  {"FINAL_COUNTER", one_on_a_line(heap.words("final_counters"))}};
  heap.refuse_unknown_keys();
  return blanks;
}

}  // namespace

PluginLanguage plugin_language_named(std::string_view name) {
  const std::string lower = lowercase(name);
  if (lower == "c") return PluginLanguage::c;
  if (lower == "cpp" || lower == "c++") return PluginLanguage::cpp;
  if (lower == "rust") return PluginLanguage::rust;
  throw InputError(fmt::format("A plugin starter's language must be c, cpp or rust, not \"{}\".",
                               printable_line(name, 40)),
                   {"plugin"});
}

Settings plugin_blanks(const Lab& lab, PluginLanguage language) {
  Settings blanks = language_blanks(lab, language);
  blanks.merge(lab.dump ? dump_blanks(lab, *lab.dump) : malloc_blanks(lab));
  return blanks;
}

// The C template is also valid C++, so it serves both languages.
FileSet plugin_starter_files(const Lab& lab, PluginLanguage language) {
  const Settings blanks = plugin_blanks(lab, language);
  const bool is_rust = language == PluginLanguage::rust;
  const std::string source =
      fmt::format("plugin/{}.{}.in", lab.dump ? "dump" : "malloc", is_rust ? "rs" : "c");
  const std::string& abi = blanks.at("ABI_FILE");
  return {{"plugin." + blanks.at("EXTENSION"), filled_in(kit_files().at(source), blanks)},
          {abi, kit_files().at("plugin/" + abi)},
          {"Makefile", filled_in(kit_files().at("plugin/Makefile.in"), blanks)}};
}

}  // namespace heapgrade::kit
