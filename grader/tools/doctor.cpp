#include "grader/tools/doctor.hpp"

#include <fmt/core.h>
#include <sys/personality.h>

#include <functional>

#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/core/sandbox/child.hpp"
#include "grader/core/sandbox/landlock.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/grade.hpp"

namespace heapgrade::tools {
namespace {

using State = Checkup::State;

// Runs one check. `probe` returns a description of what it found, or throws if the check fails.
Checkup attempt(const std::string& subject, const std::string& remedy,
                const std::function<std::string()>& probe) {
  try {
    return {State::ok, subject, probe(), {}};
  } catch (const std::exception& error) {
    const std::string why = error.what();
    return {State::failed, subject,
            printable_line(why.substr(0, std::min(why.find("; run `"), why.find("; if the lab"))), 400),
            remedy};
  }
}

// Grades a lab's starter, with the code `extra` appended, on one short trace.
Report grade_starter(const std::string& lab_name, const std::string& extra, Cache& cache) {
  const Lab lab = open_lab(lab_name);
  FileSet files = lab.folder("starter");
  files.begin()->second += extra;
  Report report = grade(lab, {read_trace(lab, "probe", "a 0 8\nf 0\n")}, files,
                        {.cache = cache, .threads = 2, .explains = false});
  if (report.traces.empty()) throw std::runtime_error(report.message + " " + report.compiler_output);
  return report;
}

Checkup check_width(const std::string& subject, const std::string& lab, const std::string& remedy,
                    Cache& cache) {
  return attempt(subject, remedy, [&] {
    const Report report = grade_starter(lab, "", cache);
    if (const auto& failure = report.traces[0].failure) throw std::runtime_error(failure->message);
    return "compiled and ran with " + report.toolchain;
  });
}

Checkup check_system_calls(const std::string& lab, Cache& cache) {
  return attempt(
      "system calls",
      "Use a kernel built with CONFIG_SECCOMP_FILTER, and a container profile that allows seccomp.", [&] {
        const Report report = grade_starter(
            lab, R"(__attribute__((constructor)) void probe(void) { fopen("probe", "r"); })", cache);
        if (report.traces[0].verdict != Verdict::forbidden_call)
          throw std::runtime_error("a plugin's constructor was not stopped from opening a file");
        return "seccomp stopped a plugin's constructor from opening a file, in " + lab;
      });
}

Checkup check_user() {
  if (const auto user = unprivileged_user())
    return {State::ok, "user", fmt::format("student code runs as user {}, without capabilities", *user), {}};
  return {
      State::ok, "user", "student code runs as you, without capabilities, and cannot gain privileges", {}};
}

// Tries to turn off address randomisation, as heapgrade-confine will. This is safe because the flag belongs
// to this thread, and takes effect only in a new program.
Checkup check_addresses() {
  const int before = personality(0xFFFFFFFF);
  if (before >= 0 && personality(static_cast<unsigned>(before) | ADDR_NO_RANDOMIZE) >= 0) {
    personality(static_cast<unsigned>(before));
    return {State::ok, "addresses", "student code gets the same addresses on every run", {}};
  }
  return {
      State::note, "addresses",
      "ADDR_NO_RANDOMIZE is refused, so code that follows a wild pointer may fail in another way on each run",
      "Let the container's seccomp profile allow personality(0x40000); default profiles do not."};
}

Checkup check_tool(const std::string& tool, State if_missing, const std::string& purpose,
                   const std::string& package) {
  if (find_tool(tool)) return {State::ok, tool, "installed, for " + purpose, {}};
  return {if_missing, tool, "not installed; it is needed for " + purpose, "apt install " + package};
}

}  // namespace

void require_sandbox() {
  const ToolSandbox inside;
  const ToolSandbox outside;
  inside.put("probe", "seen");
  outside.put("probe", "seen");
  const ToolResult own = inside.run({"cat", "probe"});
  if (own.output != "seen")
    throw std::runtime_error("tools do not run in the sandbox (" + own.output + "); run `heapgrade doctor`");
  if (inside.run({"cat", outside.folder() / "probe"}).succeeded) {
    throw std::runtime_error("the sandbox let a tool read a file outside it; run `heapgrade doctor`");
  }
}

std::vector<Checkup> examine_machine() {
  std::vector<Checkup> checkups;
  checkups.push_back(attempt("files",
                             "Boot Linux 5.13 or later with landlock in its lsm= list, or `apt install "
                             "bubblewrap` and allow user namespaces. TMPDIR must be writable.",
                             [] {
                               require_sandbox();
                               return fmt::format("{} kept a tool from reading outside its own folder",
                                                  landlock_abi() > 0
                                                      ? fmt::format("Landlock (ABI {})", landlock_abi())
                                                      : "bubblewrap");
                             }));
  if (checkups.back().state == State::failed) return checkups;  // the rest need the sandbox

  Cache cache;
  checkups.push_back(check_width("64-bit labs", "malloc-64", "apt install gcc libc6-dev", cache));
  if (checkups.back().state == State::ok) checkups.push_back(check_system_calls("malloc-64", cache));
  checkups.push_back(check_width(
      "32-bit labs", "malloc-32",
      needs_emulation(32)
          ? "apt install gcc-multilib qemu-user, and let a process trace one that allows it (ptrace)."
          : "apt install gcc-multilib",
      cache));
  if (checkups.back().state == State::ok) checkups.push_back(check_system_calls("malloc-32", cache));
  if (needs_emulation(32)) {
    checkups.push_back({State::note, "32-bit speed",
                        "32-bit labs run in qemu-i386 here: the same scores, several times slower",
                        "Use a kernel that runs 32-bit code (ia32_emulation=1)."});
  }
  checkups.push_back(check_user());
  checkups.push_back(check_addresses());
  checkups.push_back(check_tool("addr2line", State::failed, "the file and line of a crash", "binutils"));
  checkups.push_back(check_tool("g++", State::note, "submissions in C++", "g++-multilib"));
  checkups.push_back(
      check_tool("clang", State::note, "malloc-modern, and labs that set compiler=clang", "clang"));
  return checkups;
}

}  // namespace heapgrade::tools
