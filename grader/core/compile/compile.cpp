#include "grader/core/compile/compile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/job.hpp"
#include "grader/core/compile/libraries.hpp"
#include "grader/core/compile/object_checks.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/meter/charges.hpp"
#include "grader/core/submission/functions.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade {
namespace {

// Adds each of `helpers` (the student's extra source files, compiled) to `objects` only if it defines a
// missing symbol, as a linker does with a library's members. This keeps stale copies and test programs out of
// the link. Two kinds are never added: a file that defines only the adapter's symbols, which is the course's
// own, and a file that repeats a required function, which is another solution.
void add_needed(const Lab& lab, const ObjectFile& adapter, std::vector<ObjectFile>& objects,
                std::vector<ObjectFile> helpers) {
  const auto is_missing = [&](const std::string& symbol) {
    const auto wants = [&](const ObjectFile& object) { return object.undefined.contains(symbol); };
    return !any_defines(objects, symbol) && !adapter.defined.contains(symbol) &&
           (std::ranges::count(lab.submission.defines, symbol) != 0 ||
            std::ranges::count(lab.submission.may_define, symbol) != 0 ||
            std::ranges::any_of(objects, wants));
  };
  const auto is_needed = [&](const ObjectFile& helper) {
    const auto repeats = [&](const std::string& symbol) {
      return helper.defined.contains(symbol) && any_defines(objects, symbol);
    };
    return std::ranges::any_of(helper.defined, is_missing) &&
           std::ranges::none_of(lab.submission.defines, repeats);
  };
  for (auto helper = helpers.end(); (helper = std::ranges::find_if(helpers, is_needed)) != helpers.end();
       helpers.erase(helper)) {
    objects.push_back(std::move(*helper));
  }
}

// Returns the main file's functions that contain loops. If there are too many, functions named like checkers
// and printers are dropped first.
std::vector<FunctionSpan> functions_with_loops(const Sources& sources) {
  std::vector<FunctionSpan> functions = functions_in(sources.files.at(sources.units.front()));
  std::erase_if(functions, [](const FunctionSpan& function) { return !function.has_loop; });
  std::ranges::stable_partition(functions, [](const FunctionSpan& function) {
    const auto has = [&](const char* word) {
      return lowercase(function.name).find(word) != std::string::npos;
    };
    return !has("check") && !has("print") && !has("init") && !has("dump") && !has("valid");
  });
  functions.resize(std::min<size_t>(functions.size(), HG_LOOPS_APART));
  return functions;
}

std::vector<ObjectFile> compile_all(CompileJob& job, const Lab& lab, const Sources& sources,
                                    const std::function<ObjectFile()>& adapter, unsigned threads) {
  std::vector<std::string> names = sources.units;
  names.insert(names.end(), sources.helpers.begin(), sources.helpers.end());
  std::vector<ObjectFile> objects(names.size());
  std::vector<std::string> problems(names.size());
  std::vector<LineRange> apart;
  for (const FunctionSpan& function : functions_with_loops(sources))
    apart.push_back({names.front(), function.first_line, function.last_line});
  for_each_index(names.size(), threads, [&](size_t i) {
    try {
      objects[i] = lab.measures(Measure::speed) ? job.compile_metered(names[i], lab.build.flags, apart)
                                                : job.compile(names[i], lab.build.flags);
      objects[i].source = names[i];
    } catch (const BuildFailure& failure) {
      problems[i] = failure.what();
    }
  });
  // Only a problem in a required file (a unit) fails the build here. An optional helper file that fails to
  // compile matters only if the link then needs it, and its errors are already in the output.
  for (size_t i = 0; i < sources.units.size(); ++i) {
    if (!problems[i].empty()) throw BuildFailure(problems[i]);
  }
  std::vector<ObjectFile> helpers(objects.begin() + std::ssize(sources.units), objects.end());
  objects.resize(sources.units.size());
  if (!helpers.empty()) add_needed(lab, adapter(), objects, std::move(helpers));
  return objects;
}

// Returns the library functions that the first `own` objects refer to and that are uncharged: the work meter
// has no price for calling them.
std::vector<std::string> find_uncharged(const Lab& lab, const std::vector<ObjectFile>& objects, size_t own) {
  std::set<std::string> names;
  for (const ObjectFile& object : std::span(objects).first(own)) {
    for (const std::string& symbol : object.undefined) {
      if (!is_charged(symbol) && !(lab.traits.allows_incidental_calls && is_incidental(symbol)) &&
          !any_defines(objects, symbol))
        names.insert(symbol);
    }
  }
  return {names.begin(), names.end()};
}

// Returns whether we can define `symbol` as a trap, a stub that stops the run if it is called. We cannot for
// a name like __real_memset, because the linker's --wrap gives it a meaning that overrides a definition.
bool can_be_trapped(const std::string& symbol) {
  return is_plain_name(symbol) && !symbol.starts_with("__real_");
}

// Returns the reason why work cannot be counted, whatever the code does at run time. Empty means no reason.
std::string find_unmeterable(const Lab& lab, const std::vector<ObjectFile>& objects,
                             const std::vector<std::string>& uncharged) {
  for (const ObjectFile& object : objects) {
    if (!object.unmeterable.empty()) return object.unmeterable;
  }
  for (const std::string& symbol : uncharged) {
    if (!lab.format_rules.judges_calls_made || !can_be_trapped(symbol))
      return "the library function " + printable_line(symbol, 60);
  }
  return {};
}

// Links a plugin whose work is counted. If the code names library functions that the meter has no price for,
// it also links a copy for scoring, in which each of them is a trap that stops the run. Merely naming one
// thus has no penalty, which matters because only a heap checker or debugging code may be calling it.
Plugin link_metered(CompileJob& job, const Lab& lab, std::vector<ObjectFile> objects, size_t own,
                    std::vector<std::string> options, Build& build) {
  const std::vector<std::string> uncharged = find_uncharged(lab, objects, own);
  build.unmeterable = find_unmeterable(lab, objects, uncharged);
  objects.push_back({read_own_file(helpers_folder() / fmt::format("charged-libc-{}.o", lab.build.bits))});
  options.push_back(wrap_option());
  Plugin plugin = job.link(objects, options);
  plugin.has_meter = build.unmeterable.empty();
  if (build.unmeterable.empty() && uncharged.empty()) plugin.speed = SpeedMeasure::work;
  if (!build.unmeterable.empty() || uncharged.empty()) return plugin;

  objects.push_back(job.make_traps(uncharged));
  Plugin counted = job.link(objects, options);
  counted.speed = SpeedMeasure::work;
  counted.has_meter = true;
  counted.needs_cxx = plugin.needs_cxx;  // demangling a trap's name needs the C++ library
  plugin.counted = std::make_shared<const Plugin>(std::move(counted));
  plugin.names_uncharged = true;
  build.uncharged = uncharged;
  return plugin;
}

// Appends the lab's epilogue.h, if any, to the main file. A lab uses it to pass its adapter facts that are
// known only while the student's file is compiled.
Sources with_epilogue(const Lab& lab, Sources sources) {
  std::string& main_file = sources.files.at(sources.units.front());
  if (const auto epilogue = lab.files.find("epilogue.h");
      epilogue != lab.files.end() && main_file.find(kPluginEntry) == std::string::npos) {
    main_file += "\n\n#line 1 \"epilogue.h\"\n" + epilogue->second;
  }
  return sources;
}

std::vector<std::string> files_built(const Sources& sources, const Build& build) {
  std::vector<std::string> names = sources.units;
  std::ranges::copy_if(sources.helpers, std::back_inserter(names), [&](const std::string& name) {
    return std::ranges::count(build.unused_helpers, name) == 0;
  });
  return names;
}

}  // namespace

Compiler::Compiler(const Lab& lab, Cache& cache, std::stop_token stop)
    : lab_(lab), cache_(cache), stop_(std::move(stop)) {
  identity_ = file_identity(find_tool(lab.build.compiler).value_or("")) + file_identity("/proc/self/exe");
}

std::string Compiler::cache_key(std::string_view what) const {
  return Digest().add(lab_.version).add(identity_).add(what).hex();
}

// If the first compiler rejects the source, the lab's second is tried. Its result is used only if every file
// compiled, so that the messages shown are those of the compiler that got further.
Build Compiler::build(const Sources& sources, unsigned threads) const {
  Build first = build_with(lab_.build.compiler, with_epilogue(lab_, sources), threads);
  // The epilogue is our code, so if it does not compile with this source, the build is retried without it.
  if (!first.compiled && first.output.find("epilogue.h") != std::string::npos) {
    first = build_with(lab_.build.compiler, sources, threads);
    first.lacks_epilogue = true;
  }
  const std::string& other = lab_.build.second_compiler;
  if (first.compiled || other.empty() || other == lab_.build.compiler) return first;
  // toolchain_of throws if the compiler is missing, since a score must not depend on what is installed.
  const std::string version = toolchain_of(other, cache_);
  Build second = build_with(other, with_epilogue(lab_, sources), threads);
  second.second_compiler = version;
  return second.compiled ? second : first;
}

Build Compiler::build_with(const std::string& compiler, const Sources& sources, unsigned threads) const {
  CompileJob job(lab_, {compiler, cache_}, sources.files, stop_);
  Build build;
  try {
    std::vector<ObjectFile> objects = compile_all(job, lab_, sources, [&] { return adapter(); }, threads);
    const size_t own = objects.size();
    build.compiled = true;
    for (const FunctionSpan& function : functions_with_loops(sources))
      build.loops.push_back(printable_line(function.name));
    build.unused_helpers = sources.helpers;
    for (const ObjectFile& object : objects) std::erase(build.unused_helpers, object.source);

    // Source that defines the plugin entry point implements the ABI itself, and needs no adapter.
    const bool has_own_entry =
        lab_.submission.accepts_plugin && any_defines(objects, std::string(kPluginEntry));
    if (!has_own_entry) check_definitions(lab_, sources, objects);
    const bool has_array = lab_.heap.source == HeapSource::array && !has_own_entry;
    const uint64_t heap_bytes = has_array ? check_array(lab_, objects, build) : 0;
    check_statics(lab_, objects, heap_bytes);
    uint64_t allowance = lab_.limits.static_bytes + kLoaderBytes + heap_bytes;
    if (!has_own_entry) {
      objects.push_back(adapter());
      allowance += objects.back().static_bytes;
    }
    const std::vector<std::string> options =
        libraries_for(objects, lab_.build.bits, std::ranges::any_of(sources.units, is_cxx_source));
    Plugin plugin = lab_.measures(Measure::speed) ? link_metered(job, lab_, objects, own, options, build)
                                                  : job.link(objects, options);
    if (plugin.writable_bytes > allowance)
      throw BuildFailure(too_much_static_data(lab_, plugin.writable_bytes));
    plugin.has_own_entry = has_own_entry;
    build.plugin = std::move(plugin);
  } catch (const BuildFailure& failure) {
    build.problem = failure.what();
    if (!sources.unlinked.empty()) {
      build.problem += fmt::format(
          " It seems to need {}, but this lab takes only {}. Move that code in, or ask staff to set "
          "submission.helpers=true.",
          join(sources.unlinked), join(lab_.submission.sources));
    }
  } catch (const InputError& unusable) {
    build.problem = unusable.what();
  }
  build.output = job.output();
  return build;
}

std::optional<Plugin> Compiler::build_watched(const Sources& sources, const Build& graded) const {
  CompileJob job = job_like(graded, sources);
  std::vector<std::string> flags = lab_.build.flags;
  flags.insert(flags.end(), {"-O0", "-w", "-fno-builtin", "-fgnu89-inline",
                             "-fsanitize=thread,shift-exponent,signed-integer-overflow,bounds",
                             "-fsanitize-coverage=trace-pc"});
  try {
    std::vector<ObjectFile> objects;
    for (const std::string& name : files_built(sources, graded)) objects.push_back(job.compile(name, flags));
    if (!any_defines(objects, std::string(kPluginEntry))) objects.push_back(adapter());
    // Symbols may stay undefined, because the runner provides the functions that the sanitisers call.
    std::vector<std::string> options{"-lm", "-Wl,-z,undefs,--wrap=memcpy,--wrap=memmove,--wrap=memset"};
    if (std::ranges::any_of(sources.units, is_cxx_source)) options.emplace_back("-lstdc++");
    Plugin plugin = job.link(objects, options);
    plugin.is_watched = true;
    return plugin;
  } catch (const BuildFailure&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::string Compiler::warnings_about(const Sources& sources, const Build& graded) const {
  CompileJob job = job_like(graded, sources);
  std::vector<std::string> flags = lab_.build.flags;
  flags.insert(flags.end(), {"-O2", "-Wuninitialized", "-Wall", "-Wreturn-type", "-Wno-error"});
  try {
    for (const std::string& name : files_built(sources, graded)) job.compile(name, flags);
  } catch (const BuildFailure&) {  // NOLINT(bugprone-empty-catch): what it has said so far will do
  }
  return job.output();
}

CompileJob Compiler::job_like(const Build& graded, const Sources& sources) const {
  return {lab_,
          {graded.second_compiler.empty() ? lab_.build.compiler : lab_.build.second_compiler, cache_},
          (graded.lacks_epilogue ? sources : with_epilogue(lab_, sources)).files,
          stop_};
}

ObjectFile Compiler::adapter() const {
  return inspect_object(cache_.fetch(cache_key("adapter"), [&] {
    FileSet files{{"adapter.c", lab_.files.at("adapter.c")}};
    for (const auto& [name, content] : lab_.folder("adapter")) files["adapter/" + name] = content;
    CompileJob job(lab_, {lab_.build.compiler, cache_}, files, stop_);
    try {
      return job.compile_adapter().image;
    } catch (const BuildFailure&) {
      throw std::runtime_error(fmt::format(
          "the adapter of the lab {} did not compile; if the lab is built in, run `heapgrade doctor`\n{}",
          lab_.name, job.output()));
    }
  }));
}

Plugin Compiler::reference() const {
  if (const std::optional<Lab> own = as_for_reference(lab_)) return Compiler(*own, cache_, stop_).reference();
  Plugin plugin = inspect_plugin(cache_.fetch(cache_key("reference"), [&] {
    const auto broken = [&](const std::string& why) {
      return std::runtime_error(fmt::format("the reference of the lab {} did not build: {}", lab_.name, why));
    };
    Build result;
    try {
      result = build(select_sources(lab_.submission, lab_.folder("reference")), 1);
    } catch (const InputError& error) {
      throw broken(error.what());
    }
    if (!result.plugin) throw broken(result.problem + "\n" + result.output);
    if (!result.unmeterable.empty())
      throw broken("its work cannot be counted, since it uses " + result.unmeterable);
    if (result.plugin->counted)
      throw broken("it uses " + join(result.uncharged) + ", whose work cannot be counted");
    return result.plugin->image;
  }));
  plugin.has_meter = lab_.measures(Measure::speed);
  if (plugin.has_meter) plugin.speed = SpeedMeasure::work;
  return plugin;
}

std::string Compiler::toolchain() const {
  return toolchain_of(lab_.build.compiler, cache_);
}

std::string toolchain_of(const std::string& compiler, Cache& cache) {
  const std::string identity = file_identity(find_tool(compiler).value_or(""));
  return cache.fetch(Digest().add("toolchain").add(compiler).add(identity).hex(), [&] {
    const ToolResult result = ToolSandbox().run({compiler, "--version"});
    if (!result.succeeded)
      throw std::runtime_error(compiler + " does not run in the sandbox; run `heapgrade doctor`\n" +
                               result.output);
    return printable_line(result.output.substr(0, result.output.find('\n')));
  });
}

std::string too_much_static_data(const Lab& lab, uint64_t used) {
  return fmt::format(
      "Global and static variables take {}, but this lab allows {}. Keep the allocator's data in the heap.",
      byte_count(used), byte_count(lab.limits.static_bytes));
}

}  // namespace heapgrade
