#include "grader/core/compile/driver.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"

namespace heapgrade {
namespace {

// These placeholder file names are used when asking the compiler driver which commands it would run. The real
// names are substituted later, so that one cached answer serves every submission.
constexpr const char* kAnySource = "any-source.c";
constexpr const char* kAnyAssembly = "any-output.s";
constexpr const char* kAnyObject = "any-object.o";

// Replaces every `blank` in `command` with `words`. Before gcc 11, a command names its output twice.
void substitute(Driver::Words& command, const std::string& blank, const Driver::Words& words) {
  if (std::ranges::count(command, blank) == 0)
    throw std::runtime_error("the compiler's plan lacks a file; run `heapgrade doctor`");
  Driver::Words filled;
  for (std::string& word : command) {
    if (word == blank) {
      filled.insert(filled.end(), words.begin(), words.end());
    } else {
      filled.push_back(std::move(word));
    }
  }
  command = std::move(filled);
}

// Returns the last command in the output of -###. Each command is a line that starts with a space, with its
// words quoted where necessary.
std::string last_command_in(std::string_view plan) {
  std::string_view command;
  while (!plan.empty()) {
    if (const std::string_view line = take_until(plan, '\n'); line.starts_with(' ')) command = line;
  }
  return std::string(command);
}

}  // namespace

Driver::Words Driver::stage(const Words& arguments, const std::string& input) const {
  const std::string key = Digest()
                              .add("stage")
                              .add(compiler_)
                              .add(file_identity(find_tool(compiler_).value_or("")))
                              .add(join(arguments, "\n"))
                              .hex();
  std::istringstream line(cache_.fetch(key, [&] {
    Words command{compiler_, "-###"};
    command.insert(command.end(), arguments.begin(), arguments.end());
    const ToolSandbox sandbox;
    sandbox.put(input, "");
    const ToolResult plan = sandbox.run(command);
    if (plan.exit_code == 1)
      throw BuildFailure("The compiler does not take this lab's flags. " +
                         printable_line(plan.output.substr(0, plan.output.find('\n'))));
    if (!plan.succeeded) throw std::runtime_error("the compiler could not run; run `heapgrade doctor`");
    return last_command_in(plan.output);
  }));
  Words command;
  for (std::string word; line >> std::quoted(word);) command.push_back(word);
  return command;
}

int64_t Driver::major_version() const {
  const std::string key =
      Digest().add("version").add(compiler_).add(file_identity(find_tool(compiler_).value_or(""))).hex();
  const std::string version = cache_.fetch(key, [&] {
    const ToolResult result = ToolSandbox().run({compiler_, "-dumpversion"});
    if (!result.succeeded) throw std::runtime_error("the compiler could not run; run `heapgrade doctor`");
    return result.output;
  });
  return parse_integer(version.substr(0, version.find_first_not_of("0123456789"))).value_or(0);
}

// Adjusts `flags` so that a file gets the same verdict from every compiler version. gcc 14 and clang 15
// turned some warnings into errors, gcc 15 moved to C23, and the gcc 7 of Autolab's stock image lacks a few
// options.
Driver::Words Driver::evened_out(Words flags) const {
  const auto has = [&](const char* flag) { return std::ranges::count(flags, flag) != 0; };
  const bool is_c = !has("c++");
  if (!is_gcc()) {
    if (!is_c || has("-Werror")) return flags;
    flags.insert(flags.begin(), {"-Wno-error=implicit-function-declaration", "-Wno-error=implicit-int",
                                 "-Wno-error=int-conversion", "-Wno-error=incompatible-pointer-types",
                                 "-Wno-error=incompatible-function-pointer-types"});
    return flags;
  }
  const int64_t version = major_version();
  if (version >= 14 && is_c) flags.insert(flags.begin(), {"-std=gnu17", "-fpermissive"});
  if (version < 10) std::ranges::replace(flags, std::string("-std=gnu++20"), std::string("-std=gnu++17"));
  if (version < 8) {
    std::ranges::replace(flags, std::string("-std=gnu17"), std::string("-std=gnu11"));
    std::erase(flags, "-fno-stack-clash-protection");
    std::erase(flags, "-fcf-protection=none");
  }
  return flags;
}

// Returns the command that compiles `source` to assembly. clang is run directly, since unlike gcc it compiles
// and assembles within its own process.
Driver::Words Driver::to_assembly(Words flags, const std::string& source, const std::string& output) const {
  flags = evened_out(std::move(flags));
  flags.insert(flags.end(), {"-S", kAnySource, "-o", kAnyAssembly});
  if (!is_gcc()) flags.insert(flags.begin(), compiler_);
  Words command = is_gcc() ? stage(flags, kAnySource) : flags;
  substitute(command, kAnyAssembly, {output});
  substitute(command, kAnySource, {source});
  return command;
}

Driver::Words Driver::to_object(int bits, const std::string& assembly, const std::string& output) const {
  if (is_gcc()) return {"as", fmt::format("--{}", bits), assembly, "-o", output};
  return {compiler_, fmt::format("-m{}", bits), "-c", assembly, "-o", output};
}

Driver::Words Driver::to_link(Words flags, const Words& objects, const Words& libraries) const {
  if (is_gcc()) flags.emplace_back("-fno-use-linker-plugin");
  flags.emplace_back(kAnyObject);
  flags.insert(flags.end(), libraries.begin(), libraries.end());
  Words command = stage(flags, kAnyObject);
  substitute(command, kAnyObject, objects);
  command.front() = "ld";  // replaces gcc's collect2, which would only pass the arguments on
  return command;
}

std::string file_identity(const std::filesystem::path& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) < 0) return {};
  return fmt::format("{} {} {}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

}  // namespace heapgrade
