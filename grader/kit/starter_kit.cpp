#include "grader/kit/starter_kit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/core/submission/file_kind.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/kit/specification.hpp"
#include "grader/kit/template.hpp"

namespace heapgrade::kit {
namespace {

// Escapes text for use between single quotes in a shell script.
std::string shell_text(const std::string& text) {
  return boost::replace_all_copy(text, "'", R"('\'')");
}

std::string c_string(const std::string& text) {
  std::string literal = "\"";
  for (const unsigned char c : text) {
    const bool is_plain = c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?' && c != '@';
    literal += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
  }
  return literal + "\"";
}

std::string from_template(const std::string& name, const Settings& blanks = {}) {
  return filled_in(kit_files().at("templates/" + name), blanks);
}

// The name of the kit's Makefile, which becomes driver.mk if the lab hands out a Makefile of its own.
struct Makefile {
  std::string name = "Makefile";
  std::string command = "make";
  bool is_second = false;
};

Makefile makefile_beside(const FileSet& starter) {
  const bool has_own = std::ranges::any_of(starter, [](const auto& file) {
    return lowercase(file.first) == "makefile" || file.first == "GNUmakefile";
  });
  return has_own ? Makefile{"driver.mk", "make -f driver.mk", true} : Makefile{};
}

// Generates harness/lab.c, which defines the struct that harness/driver.h describes.
std::string facts_for_driver(const Lab& lab, const Makefile& makefile) {
  static constexpr std::array kSyntaxes{"KIT_REP", "KIT_WEIGHTED_REP", "KIT_CELLS", "KIT_NUMBERED"};
  static constexpr std::array kRefusals{"KIT_UNTESTED", "KIT_QUIETLY", "KIT_BY_RESULT", "KIT_BY_MESSAGE",
                                        "KIT_BY_STOPPING"};
  std::string facts;
  const auto add = [&](std::string_view name, const auto& value) {
    facts += fmt::format("    .{} = {},\n", name, value);
  };
  add("make", c_string(makefile.command));
  add("syntax", kSyntaxes.at(static_cast<size_t>(lab.syntax)));
  add("bits", lab.build.bits);
  add("heap_address", fmt::format("{:#x}", lab.heap.address));
  add("heap_limit", lab.heap.limit);
  add("alignment", lab.heap.alignment);
  add("has_payloads", lab.heap.payloads);
  add("frees_null", lab.heap.free_null);
  add("poisons", lab.heap.poison);
  add("sized_by_payload", lab.heap.sized_by_payload);
  add("has_holes", lab.heap.source == HeapSource::system);
  add("bad_free", kRefusals.at(static_cast<size_t>(lab.heap.bad_free)));
  add("requires_aligned", lab.requires_call(CallRole::aligned));
  add("stack_bytes", lab.limits.stack_bytes);
  add("libc_bytes", lab.limits.libc_bytes);
  add("resident_bytes", lab.limits.resident_bytes);
  add("operation_ms", lab.limits.operation_time.count());
  add("checked_ops", lab.format_rules.checker_is_apart ? 0 : lab.limits.checked_ops);
  const DumpRules dump = lab.dump.value_or(DumpRules{});
  add("has_dumps", lab.dump.has_value());
  add("dumps_only_free_blocks", dump.by_rules);
  add("most_dumped_ops", std::min(dump.max_ops, kMaxTraceOps));
  add("unit_bytes", dump.unit_bytes);
  add("overhead", dump.overhead);
  add("payload_offset", dump.payload_offset);

  std::string settings;
  for (const Setting& setting : lab.settings) {
    const std::string allowed = setting.allowed.empty() ? "" : " " + join(setting.allowed, " ") + " ";
    const auto [min, max] = setting.range.value_or(std::pair<int64_t, int64_t>{});
    settings += fmt::format("    {{{}, {}, {}, {}, {}}},\n", c_string(setting.name), c_string(setting.value),
                            c_string(allowed), min, max);
  }
  return from_template("lab.c.in", {{"FACTS", facts}, {"SETTINGS", settings}});
}

// Generates harness/lab.sh, which gives the lab's rules to the kit's scripts.
std::string facts_for_scripts(const Lab& lab, const Makefile& makefile) {
  const SubmissionRules& rules = lab.submission;
  std::vector<std::string> macros;
  if (lab.heap.source == HeapSource::system) macros.emplace_back("-DKIT_SYSTEM_CALLS");
  if (lab.calls && lab.calls->at(CallRole::allocate).name == "malloc")
    macros.emplace_back("-DKIT_OWN_MALLOC");
  const Settings facts{{"macros", join(macros, " ")},
                       {"array", std::to_string(lab.heap.source == HeapSource::array ? lab.heap.limit : 0)},
                       {"may_define", join(rules.may_define, " ")},
                       {"make", makefile.command},
                       {"compiler", lab.build.compiler},
                       {"second_compiler", lab.build.second_compiler},
                       {"bits", std::to_string(lab.build.bits)},
                       {"sources", join(rules.sources, " ")},
                       {"defines", join(rules.defines, " ")},
                       {"ignored", join(rules.ignored, " ")},
                       {"helpers", rules.helpers ? "yes" : "no"}};
  std::vector<std::string> lines;
  for (const auto& [name, value] : facts)
    lines.push_back(fmt::format("lab_{}='{}'", name, shell_text(value)));
  return from_template("lab.sh.in", {{"FACTS", join(lines, "\n")}});
}

// Writes the lab's compiler flags in the form that gcc and clang read from a file.
std::string flags_file(const Lab& lab) {
  std::string text;
  for (const std::string& flag : lab.build.flags) {
    for (const char c : flag) {
      if (std::string_view(" \t\n\\'\"").find(c) != std::string_view::npos) text += '\\';
      text += c;
    }
    text += '\n';
  }
  return text;
}

// Returns the lab's files from which the grader builds its adapter, so that the kit builds the same one.
FileSet adapter_files(const Lab& lab) {
  FileSet files{{"flags", flags_file(lab)}};
  for (const auto& [path, content] : lab.files) {
    // Copies the adapter, with its references to the symbol `main` changed to `student_main`. Some labs
    // stored with an assignment call the student's main by that symbol, but in a kit `main` is the driver's.
    if (path == "adapter.c" || path.starts_with("adapter/"))
      files[path] = boost::replace_all_copy(content, R"(__asm__("main"))", R"(__asm__("student_main"))");
    if (path == "epilogue.h") files[path] = content;
  }
  for (const auto& [name, content] : lab.headers()) files["include/" + name] = content;
  return files;
}

// Returns `files` with the driver's own files added.
FileSet harness(const Lab& lab, const Makefile& makefile, FileSet files) {
  const bool edits_assembly = lab.traits.edits_assembly && files.contains("adapter.c");
  files.merge(kit_folder("harness/", {}));
  if (!edits_assembly) files.erase("adopt.awk");
  files["lab.c"] = facts_for_driver(lab, makefile);
  files["lab.sh"] = facts_for_scripts(lab, makefile);
  // A stored lab may have an older copy of this header, and the driver needs the current one.
  files["include/heapgrade_plugin.h"] = kit_files().at("plugin/heapgrade_plugin.h");
  for (auto& [path, content] : files) {
    if (path.ends_with(".c")) content.insert(0, std::string(kKitSourceMark) + "\n");
  }
  return files;
}

// Returns a trace's text. A trace from a file keeps its comments, and its settings from lab.toml are added at
// the top so that it runs the same way on its own.
std::string trace_text(const Lab& lab, const Trace& trace) {
  const auto plan = std::ranges::find(lab.traces, trace.name, &TracePlan::name);
  if (plan->file.empty()) return format_trace(trace, lab.syntax);
  std::string text;
  for (const auto& [key, value] : plan->settings) text += fmt::format("# set {}={}\n", key, value);
  return text + decode_text(lab.files.at(plan->file)).value_or("");
}

Settings driver_blanks(const Lab& lab) {
  const auto first = std::ranges::find(lab.traces, false, &TracePlan::hidden);
  return {{"TRACE", first == lab.traces.end() ? "FILE" : "traces/" + first->name},
          {"WHAT_IT_CHECKS",
           std::string(trim(from_template(lab.dump ? "checks-dumps.md" : "checks-blocks.md")))}};
}

std::string how_to_run_source(const Lab& lab, const Makefile& makefile) {
  Settings blanks{
      {"MAKE", makefile.command},
      {"OWN_MAKEFILE",
       makefile.is_second ? " The Makefile is your course's, so the driver's is `driver.mk`." : ""},
      {"SANITIZER_ALSO", lab.dump ? " or a block from `malloc`" : ", or touches a payload that is in use"},
      {"WIDTH", lab.build.bits == 32 ? from_template("32-bit.md") : ""}};
  blanks.merge(driver_blanks(lab));
  return from_template("running.md", blanks);
}

std::string how_to_run_plugin(const Lab& lab, PluginLanguage language) {
  Settings blanks = plugin_blanks(lab, language);
  blanks.merge(driver_blanks(lab));
  return "\n" + filled_in(kit_files().at("plugin/README.md.in"), blanks);
}

// Returns the kit's README. `graded` is the file or folder that holds the student's work.
std::string readme(const Lab& lab, const std::string& how_to_run, const std::string& graded,
                   const std::string& url) {
  std::string text =
      specification(lab) + how_to_run +
      filled_in(kit_files().at("submitting.md"), {{"AND_URL", url.empty() ? " and a URL" : ""},
                                                  {"SET_URL", url.empty() ? "HEAPGRADE_URL=your-url " : ""}});
  // Adds the commands for grading locally only if this is an unchanged built-in lab, since students do not
  // have any other lab's folder.
  if (std::ranges::count(built_in_labs(), lab.name) != 0 && open_lab(lab.name).version == lab.version) {
    text += fmt::format(
        "\nWith heapgrade installed, you can try your code without submitting:\n\n```sh\n"
        "heapgrade grade {0} {1}\nheapgrade grade {0} {1} --trace traces/FILE\n```\n",
        lab.name, graded);
  }
  return text;
}

void add_driver_and_traces(const Lab& lab, const Makefile& makefile, FileSet adapter, FileSet& kit) {
  for (const Trace& trace : public_traces(lab)) kit["traces/" + trace.name] = trace_text(lab, trace);
  for (auto& [path, content] : harness(lab, makefile, std::move(adapter)))
    kit["harness/" + path] = std::move(content);
}

// Returns the scripts that submit a student's work. The GitLab job's image must have curl, and a compiler too
// if the job is to send a plugin.
FileSet submitting_scripts(const Lab& lab, const std::string& url, std::optional<PluginLanguage> plugin) {
  std::vector<std::string> answers;
  answers.reserve(lab.submission.answers.size());
  for (const std::string& name : lab.submission.answers) answers.push_back("'" + shell_text(name) + "'");
  const char* compilers_image = plugin == PluginLanguage::rust ? "rust:1-bookworm" : "gcc:12-bookworm";
  return kit_folder("student/", {{"URL", shell_text(url)},
                                 {"ANSWERS", join(answers, " ")},
                                 {"PLUGIN", plugin ? "plugin.so" : ""},
                                 {"IMAGE", plugin ? compilers_image : "curlimages/curl:latest"}});
}

FileSet source_kit(const Lab& lab, const std::string& url) {
  FileSet kit = starter_files(lab);
  kit.merge(lab.folder("include"));
  const Makefile makefile = makefile_beside(kit);
  kit[makefile.name] = from_template("Makefile");
  add_driver_and_traces(lab, makefile, adapter_files(lab), kit);
  kit["README.md"] = readme(lab, how_to_run_source(lab, makefile), ".", url);
  return kit;
}

FileSet plugin_kit(const Lab& lab, const std::string& url, PluginLanguage language) {
  if (!lab.submission.accepts_plugin)
    throw InputError("This lab takes only source, so it has no plugin starter.", {"plugin"});
  FileSet kit = plugin_starter_files(lab, language);
  add_driver_and_traces(lab, {}, {}, kit);
  kit["README.md"] = readme(lab, how_to_run_plugin(lab, language), "plugin.so", url);
  return kit;
}

}  // namespace

FileSet starter_files(const Lab& lab) {
  FileSet files = lab.folder("starter");
  if (!lab.calls || (!files.empty() && !as_for_reference(lab))) return files;
  const uint64_t array_bytes = lab.heap.source == HeapSource::array ? lab.heap.limit : 0;
  return {{lab.submission.sources.front(),
           empty_functions(*lab.calls, lab.heap.bad_free == BadFreeRule::result, array_bytes)}};
}

FileSet starter_kit(const Lab& lab, const std::string& url, std::optional<PluginLanguage> plugin) {
  if (!plugin && !lab.submission.accepts_source) plugin = PluginLanguage::c;
  FileSet kit = plugin ? plugin_kit(lab, url, *plugin) : source_kit(lab, url);
  kit.merge(submitting_scripts(lab, url, plugin));
  return kit;
}

}  // namespace heapgrade::kit
