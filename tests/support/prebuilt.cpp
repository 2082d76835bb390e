#include "tests/support/prebuilt.hpp"

#include "grader/core/submission/upload.hpp"

namespace heapgrade::test {
namespace {

FileSet build_in(const Scratch& scratch, Command command, const Command& flags) {
  command.insert(command.end(), flags.begin(), flags.end());
  command.insert(command.end(), {"-o", scratch.path("plugin.so")});
  const Finished built = run(command);
  if (built.status != 0) throw std::runtime_error(built.err);
  return {{"plugin.so", read_file(scratch.path("plugin.so"), kMaxUploadBytes)}};
}

}  // namespace

FileSet prebuilt(const std::string& source, const Command& flags, const std::string& name) {
  const Scratch scratch;
  const std::string compiler = name.ends_with(".c") ? "gcc" : "g++";
  return build_in(
      scratch,
      {compiler, "-O2", "-fPIC", "-I", source_path("grader/protocol/abi"), scratch.write(name, source)},
      flags);
}

FileSet prebuilt_with_adapter(const Lab& lab, const FileSet& sources, const Command& flags,
                              const std::string& compiler) {
  const Scratch scratch;
  for (const auto& [name, content] : lab.headers()) scratch.write("include/" + name, content);
  Command command{compiler,
                  "-m" + std::to_string(lab.build.bits),
                  "-w",
                  "-shared",
                  "-fPIC",
                  "-fvisibility=hidden",
                  "-I",
                  scratch.path("include"),
                  scratch.write("adapter.c", lab.files.at("adapter.c"))};
  command.insert(command.end(), lab.build.flags.begin(), lab.build.flags.end());
  for (const auto& [name, content] : sources) {
    if (scratch.write(name, content).ends_with(".c")) command.push_back(scratch.path(name));
  }
  return build_in(scratch, command, flags);
}

FileSet prebuilt_rust(const std::string& source, const Command& flags) {
  const Scratch scratch;
  scratch.write("heapgrade_plugin.rs", source_file("grader/protocol/abi/heapgrade_plugin.rs"));
  return build_in(
      scratch,
      {rust_compiler(), "--edition", "2021", "--crate-type", "cdylib", scratch.write("plugin.rs", source)},
      flags);
}

std::string rust_compiler() {
  return std::filesystem::exists("/usr/bin/rustc") ? "/usr/bin/rustc" : "rustc";
}

}  // namespace heapgrade::test
