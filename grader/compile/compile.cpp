#include "grader/compile/compile.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/sandbox/workshop.hpp"

namespace heapgrade {
namespace {

// Names in a submission never start with a dot, so ours cannot clash with them.
constexpr const char* kIncludeFolder = ".include/";
constexpr const char* kPlugin = ".plugin.so";
// The dynamic loader's tables, and the padding after them.
constexpr uint64_t kLoaderBytes = 8192;

// Ends a build, for a reason that is the submission's.
struct BuildFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

std::string file_identity(const std::filesystem::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) < 0) return {};
  return fmt::format("{} {} {}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

std::string too_much_static_data(const Lab& lab, uint64_t used) {
  return fmt::format(
      "Global and static variables take {}, but this lab allows {}. Keep the allocator's data in the heap.",
      byte_count(used), byte_count(lab.limits.static_bytes));
}

// One run of the toolchain over one set of files. Several can be compiled at once.
class Job {
 public:
  Job(const Lab& lab, const FileSet& files, const std::stop_token& stop) : lab_(lab), workshop_(stop) {
    FileSet headers;
    for (const char* folder : {"include", "adapter-kit"}) {
      for (const auto& [name, content] : lab.folder(folder)) headers[kIncludeFolder + name] = content;
    }
    for (const auto& [name, content] : headers) workshop_.put(name, content);
    for (const auto& [name, content] : files) workshop_.put(name, content);
  }

  ObjectFile compile(const std::string& name, const std::vector<std::string>& flags) {
    // Hidden visibility binds a student's own `unlink` or `free` to itself, not to libc's.
    // With DWARF 5, binutils 2.40 can name the wrong file for a line in a header.
    std::vector<std::string> command{"-fPIC", "-fvisibility=hidden", "-gdwarf-4", "-g1", "-pipe",
                                     "-I",    kIncludeFolder};
    command.insert(command.end(), flags.begin(), flags.end());
    if (is_cxx_source(name)) command.insert(command.end(), {"-x", "c++", "-std=gnu++20"});
    // A bare name reads better in messages, but must not pass for an option or a response file.
    const bool plain = std::isalnum(static_cast<unsigned char>(name.front())) != 0;
    const std::string object = "." + name + ".o";
    command.insert(command.end(), {"-c", plain ? name : "./" + name, "-o", object});
    run(name, command, name + " did not compile.");
    return inspect_object(workshop_.take(object));
  }

  Plugin link(const std::vector<ObjectFile>& objects, bool with_cxx) {
    std::vector<std::string> command{"-shared", "-o", kPlugin, "-Wl,-z,defs,-z,now,-z,text,--as-needed"};
    if (lab_.build.compiler.find("gcc") != std::string::npos) command.emplace_back("-fno-use-linker-plugin");
    for (size_t i = 0; i < objects.size(); ++i) {
      command.push_back(fmt::format(".{}.o", i));
      workshop_.put(command.back(), objects[i].image);
    }
    if (with_cxx) command.emplace_back("-lstdc++");
    command.emplace_back("-lm");
    run("~", command, "The code compiled but did not link.");
    return inspect_plugin(workshop_.take(kPlugin));
  }

  std::string output() const {
    std::string all;
    for (const auto& [step, output] : outputs_) all += output;
    return printable(all.substr(0, size_t{32} << 10));
  }

 private:
  void run(const std::string& step, std::vector<std::string> arguments, const std::string& on_failure) {
    arguments.insert(arguments.begin(), {lab_.build.compiler, fmt::format("-m{}", lab_.build.bits)});
    const ToolLimits limits{.cpu = lab_.limits.compile_time};
    const ToolResult result = workshop_.run(std::move(arguments), limits);
    {
      const std::scoped_lock lock(mutex_);
      outputs_[step] = result.output;
    }
    if (result.timed_out) {
      throw BuildFailure(fmt::format(
          "The compiler was stopped after {}. Look for a macro or an #include that expands without end.",
          counted(static_cast<uint64_t>(limits.cpu.count()), "second")));
    }
    if (result.succeeded) return;
    throw BuildFailure(on_failure + advice(result.output));
  }

  static std::string advice(const std::string& output) {
    const auto says = [&](const char* words) { return output.find(words) != std::string::npos; };
    if (says("version control conflict marker")) return " It still has merge-conflict markers (<<<<<<<).";
    if (says("out of memory") || says("memory exhausted"))
      return " The compiler ran out of memory; look for a macro or an #include that expands without end.";
    if (says("Permission denied") || says("No such file") || says("file not found")) {
      return " It can include only the files that you sent, the lab's headers and the system's.";
    }
    return {};
  }

  const Lab& lab_;
  Workshop workshop_;
  std::mutex mutex_;
  std::map<std::string, std::string> outputs_;  // by file, so that their order is the same every time
};

bool any_defines(const std::vector<ObjectFile>& objects, const std::string& symbol) {
  return std::ranges::any_of(objects,
                             [&](const ObjectFile& object) { return object.defined.contains(symbol); });
}

// Takes helpers as a linker takes a library's members, so that a stale copy or a test program does no harm.
void add_needed(std::vector<ObjectFile>& objects, std::vector<ObjectFile> helpers) {
  const auto is_needed = [&](const ObjectFile& helper) {
    return std::ranges::any_of(helper.defined, [&](const std::string& symbol) {
      return !any_defines(objects, symbol) && std::ranges::any_of(objects, [&](const ObjectFile& object) {
        return object.undefined.contains(symbol);
      });
    });
  };
  for (auto helper = helpers.end(); (helper = std::ranges::find_if(helpers, is_needed)) != helpers.end();
       helpers.erase(helper)) {
    objects.push_back(std::move(*helper));
  }
}

std::vector<ObjectFile> compile_all(Job& job, const Lab& lab, const Sources& sources, unsigned threads) {
  std::vector<std::string> names = sources.units;
  names.insert(names.end(), sources.helpers.begin(), sources.helpers.end());
  std::vector<ObjectFile> objects(names.size());
  std::vector<std::string> problems(names.size());
  for_each_index(names.size(), threads, [&](size_t i) {
    try {
      objects[i] = job.compile(names[i], lab.build.flags);
    } catch (const BuildFailure& failure) {
      problems[i] = failure.what();
    }
  });
  // A helper that does not compile matters only if the link then misses it; its errors are in the output.
  for (size_t i = 0; i < sources.units.size(); ++i) {
    if (!problems[i].empty()) throw BuildFailure(problems[i]);
  }
  std::vector<ObjectFile> helpers(objects.begin() + std::ssize(sources.units), objects.end());
  objects.resize(sources.units.size());
  add_needed(objects, std::move(helpers));
  return objects;
}

void check_definitions(const Lab& lab, const Sources& sources, const std::vector<ObjectFile>& objects) {
  std::vector<std::string> missing = lab.submission.defines;
  std::erase_if(missing, [&](const std::string& symbol) { return any_defines(objects, symbol); });
  if (missing.empty()) return;
  throw BuildFailure(fmt::format("{} must define {} (and not as static). Is it written for the {} lab?",
                                 join(sources.units), join(missing), lab.name));
}

void check_statics(const Lab& lab, const std::vector<ObjectFile>& objects) {
  uint64_t used = 0;
  for (const ObjectFile& object : objects) used += object.static_bytes;
  if (used > lab.limits.static_bytes) throw BuildFailure(too_much_static_data(lab, used));
}

}  // namespace

Compiler::Compiler(const Lab& lab, Cache& cache, std::stop_token stop)
    : lab_(lab), cache_(cache), stop_(std::move(stop)) {
  identity_ = file_identity(find_tool(lab.build.compiler).value_or("")) + file_identity("/proc/self/exe");
}

std::string Compiler::cache_key(std::string_view what) const {
  return Digest().add(lab_.version).add(identity_).add(what).hex();
}

Build Compiler::build(const Sources& sources, unsigned threads) const {
  Job job(lab_, sources.files, stop_);
  Build build;
  try {
    std::vector<ObjectFile> objects = compile_all(job, lab_, sources, threads);
    check_statics(lab_, objects);

    // Source that speaks the ABI itself is a plugin in all but name, and needs no adapter.
    build.has_own_entry = lab_.submission.accepts_plugin && any_defines(objects, std::string(kPluginEntry));
    uint64_t allowance = lab_.limits.static_bytes + kLoaderBytes;
    if (!build.has_own_entry) {
      check_definitions(lab_, sources, objects);
      objects.push_back(adapter());
      allowance += objects.back().static_bytes;
    }
    Plugin plugin = job.link(objects, std::ranges::any_of(sources.units, is_cxx_source));
    if (plugin.writable_bytes > allowance)
      throw BuildFailure(too_much_static_data(lab_, plugin.writable_bytes));
    build.plugin = std::move(plugin);
  } catch (const BuildFailure& failure) {
    build.problem = failure.what();
  } catch (const InputError& unusable) {
    build.problem = unusable.what();
  }
  build.output = job.output();
  return build;
}

ObjectFile Compiler::adapter() const {
  return inspect_object(cache_.fetch(cache_key("adapter"), [&] {
    FileSet files{{"adapter.c", lab_.files.at("adapter.c")}};
    for (const auto& [name, content] : lab_.folder("adapter")) files["adapter/" + name] = content;
    Job job(lab_, files, stop_);
    try {
      return job.compile("adapter.c", {"-O2", "-D_GNU_SOURCE"}).image;
    } catch (const BuildFailure&) {
      throw std::runtime_error(fmt::format(
          "the adapter of the lab {} did not compile; if the lab is built in, run `heapgrade doctor`\n{}",
          lab_.name, job.output()));
    }
  }));
}

Plugin Compiler::reference() const {
  return inspect_plugin(cache_.fetch(cache_key("reference"), [&] {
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
    return result.plugin->image;
  }));
}

std::string Compiler::toolchain() const {
  return cache_.fetch(cache_key("toolchain"), [&] {
    const ToolResult result = Workshop(stop_).run({lab_.build.compiler, "--version"});
    if (!result.succeeded)
      throw std::runtime_error(lab_.build.compiler +
                               " does not run in the sandbox; run `heapgrade doctor`\n" + result.output);
    return printable_line(result.output.substr(0, result.output.find('\n')));
  });
}

Plugin accept_prebuilt(const Lab& lab, std::string image) {
  Plugin plugin = inspect_plugin(std::move(image));
  if (plugin.bits != lab.build.bits) {
    throw InputError(
        fmt::format("The plugin is {}-bit, but {} is a {}-bit lab. Build it with -m{}, or send its source.",
                    plugin.bits, lab.name, lab.build.bits, lab.build.bits));
  }
  if (plugin.writable_bytes > lab.limits.static_bytes + kLoaderBytes)
    throw InputError(too_much_static_data(lab, plugin.writable_bytes));
  return plugin;
}

}  // namespace heapgrade
