// Implements job.hpp. Intermediate files get names that start with a dot. A submission's file names never do,
// so the two cannot clash.
#include "grader/core/compile/job.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/meter/assembly.hpp"
#include "grader/core/meter/charges.hpp"
#include "grader/core/meter/instrument.hpp"
#include "grader/core/submission/submission.hpp"

namespace heapgrade {
namespace {

constexpr const char* kIncludeFolder = ".include/";
constexpr const char* kPlugin = ".plugin.so";
constexpr size_t kMaxAssemblyBytes = size_t{4} << 20;

std::string advice(const std::string& output) {
  const auto says = [&](const char* words) { return output.find(words) != std::string::npos; };
  if (says("version control conflict marker")) return " It still has merge-conflict markers (<<<<<<<).";
  if (says("out of memory") || says("memory exhausted"))
    return " The compiler ran out of memory; look for a macro or an #include that expands without end.";
  if (says("Permission denied") || says("No such file") || says("file not found")) {
    return " It can include only the files that you sent, the lab's headers and the system's.";
  }
  return {};
}

// Returns flags that fix the compiler defaults in which distributions differ, since each changes the code and
// so its counted work. A lab's own flags come later, and override these.
std::vector<std::string> pinned_defaults(int bits) {
  return {"-std=gnu17",
          "-U_FORTIFY_SOURCE",
          "-fno-stack-protector",
          "-fno-stack-clash-protection",
          "-fcf-protection=none",
          "-fasynchronous-unwind-tables",
          bits == 32 ? "-march=i686" : "-march=x86-64",
          "-mtune=generic"};
}

}  // namespace

CompileJob::CompileJob(const Lab& lab, Driver driver, const FileSet& files, const std::stop_token& stop)
    : lab_(lab), driver_(std::move(driver)), sandbox_(stop) {
  for (const auto& [name, content] : lab.headers()) sandbox_.put(kIncludeFolder + name, content);
  for (const auto& [name, content] : files) sandbox_.put(name, content);
}

std::string CompileJob::translate(const std::string& name, const std::vector<std::string>& flags) {
  // Hidden visibility binds a student's own `unlink` or `free` to itself, not to libc's.
  // With DWARF 5, binutils 2.40 can name the wrong file for a line in a header.
  std::vector<std::string> command{fmt::format("-m{}", lab_.build.bits),
                                   "-fPIC",
                                   "-fvisibility=hidden",
                                   "-gdwarf-4",
                                   "-g1",
                                   "-I",
                                   kIncludeFolder};
  if (!lab_.submission.header_folders.empty()) command.insert(command.end() - 2, {"-I", "."});
  if (lab_.format_rules.pins_compiler)
    std::ranges::move(pinned_defaults(lab_.build.bits), std::back_inserter(command));
  command.insert(command.end(), flags.begin(), flags.end());
  if (is_cxx_source(name)) {
    std::erase_if(command, [](const std::string& flag) {
      return flag.starts_with("-std=") || flag == "-fgnu89-inline" || flag.starts_with("-Wno-");
    });
    command.insert(command.end(), {"-x", "c++", "-std=gnu++20"});
  }
  // Puts "./" before a file name that does not start with a letter or digit, so that the compiler cannot take
  // it for an option or an @file. Other names stay bare, which reads better in messages.
  const bool plain = std::isalnum(static_cast<unsigned char>(name.front())) != 0;
  std::string product = "." + name + ".s";
  run(name, driver_.to_assembly(command, plain ? name : "./" + name, product), name + " did not compile.");
  return product;
}

ObjectFile CompileJob::compile(const std::string& name, const std::vector<std::string>& flags) {
  return edit_and_assemble(name, translate(name, flags));
}

ObjectFile CompileJob::compile_adapter() {
  std::vector<std::string> flags{"-O2", "-D_GNU_SOURCE"};
  // If the student may define malloc itself, -fno-builtin stops the compiler from assuming that the adapter's
  // calls of malloc behave like the C library's.
  if (lab_.traits.may_replace_malloc) flags.emplace_back("-fno-builtin");
  return assemble("adapter.c", translate("adapter.c", flags));
}

ObjectFile CompileJob::edit_and_assemble(const std::string& name, const std::string& source) {
  if (!lab_.traits.edits_assembly) return assemble(name, source);
  std::string assembly = with_constructors_deferred(sandbox_.take(source));
  const HeapArray array =
      lab_.heap.source == HeapSource::array ? pad_heap_array(assembly, lab_.heap.limit) : HeapArray{};
  sandbox_.put("." + name + ".edited.s", assembly);
  ObjectFile object = assemble(name, "." + name + ".edited.s");
  object.array = array;
  return object;
}

ObjectFile CompileJob::compile_metered(const std::string& name, const std::vector<std::string>& flags,
                                       std::span<const LineRange> apart) {
  std::string source = translate(name, flags);
  const std::string assembly = sandbox_.take(source);
  std::string unmeterable;
  try {
    if (assembly.size() > kMaxAssemblyBytes)
      throw Unmeterable("over " + byte_count(kMaxAssemblyBytes) + " of assembly");
    sandbox_.put("." + name + ".metered.s", instrument(assembly, lab_.build.bits, apart));
    source = "." + name + ".metered.s";
  } catch (const Unmeterable& reason) {
    unmeterable = reason.what();
  }
  ObjectFile object = edit_and_assemble(name, source);
  object.unmeterable = unmeterable;
  return object;
}

ObjectFile CompileJob::make_traps(const std::vector<std::string>& symbols) {
  std::string assembly = ".text\n";
  for (const std::string& symbol : symbols) {
    assembly += fmt::format(".globl {0}\n.hidden {0}\n{0}:\n", symbol);
    for (const unsigned char byte : uncharged_trap(symbol)) assembly += fmt::format(".byte {}\n", byte);
  }
  sandbox_.put(".traps.s", assembly + ".section .note.GNU-stack,\"\",@progbits\n");
  return assemble("traps", ".traps.s");
}

ObjectFile CompileJob::assemble(const std::string& name, const std::string& source) {
  const std::string object = "." + name + ".o";
  run(name + " assembly", driver_.to_object(lab_.build.bits, source, object), name + " did not compile.");
  return inspect_object(sandbox_.take(object));
}

Plugin CompileJob::link(const std::vector<ObjectFile>& objects, const std::vector<std::string>& options) {
  const std::vector<std::string> flags{
      fmt::format("-m{}", lab_.build.bits), "-shared", "-o", kPlugin,
      "-Wl,-z,defs,-z,now,-z,text,-z,noexecstack,-z,separate-code,--as-needed"};
  std::vector<std::string> names;
  for (const ObjectFile& object : objects) {
    names.push_back(fmt::format(".{}-{}.o", links_, names.size()));
    sandbox_.put(names.back(), object.image);
  }
  ++links_;
  run("~link", driver_.to_link(flags, names, options), "The code compiled but did not link.");
  return inspect_plugin(sandbox_.take(kPlugin));
}

std::string CompileJob::output() const {
  std::string all;
  for (const auto& [step, output] : outputs_) all += output;
  return printable(all.substr(0, size_t{32} << 10));
}

void CompileJob::run(const std::string& step, std::vector<std::string> command,
                     const std::string& on_failure) {
  const ToolLimits limits{.cpu = lab_.limits.compile_time};
  const ToolResult result = sandbox_.run(std::move(command), limits);
  {
    const std::scoped_lock lock(mutex_);
    outputs_[step] = result.output;
  }
  if (result.timed_out) {
    throw BuildFailure(fmt::format(
        "The compiler was stopped after {}. Look for a macro or an #include that expands without end.",
        counted(static_cast<uint64_t>(limits.cpu.count()), "second")));
  }
  if (!result.succeeded) throw BuildFailure(on_failure + advice(result.output));
}

}  // namespace heapgrade
