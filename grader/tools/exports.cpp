#include "grader/tools/exports.hpp"

#include <fmt/core.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/core/sandbox/exported.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/libarchive.hpp"
#include "grader/kit/template.hpp"

namespace heapgrade::tools {

namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxProgramBytes = size_t{512} << 20;
// The libraries in this folder are shared by the program and its 64-bit helpers.
const std::string kLibraryFolder = "program/helpers" / exported_libraries_name(64) / "";

// Collects this program with all its libraries and its loader, since another distribution has other versions.
FileSet this_program() {
  load_library(kLibarchive);
  FileSet files{{"program/heapgrade", read_file("/proc/self/exe", kMaxProgramBytes)}};
  std::vector<std::pair<fs::path, bool>> libraries;
  dl_iterate_phdr(
      [](dl_phdr_info* info, size_t /*size*/, void* list) {
        if (info->dlpi_name[0] == '/')
          static_cast<decltype(libraries)*>(list)->emplace_back(info->dlpi_name,
                                                                info->dlpi_addr == getauxval(AT_BASE));
        return 0;
      },
      &libraries);
  for (const auto& [path, is_loader] : libraries) {
    files[is_loader ? "program/ld.so" : kLibraryFolder + path.filename().string()] =
        read_file(path, kMaxProgramBytes);
    if (path.filename() != "libc.so.6") continue;
    for (const std::string name : {"gconv-modules", "gconv-modules.d/gconv-modules-extra.conf", "UTF-16.so",
                                   "UTF-32.so", "GB18030.so", "CP1252.so", "ISO8859-1.so"}) {
      const fs::path module = fs::canonical(path).parent_path() / "gconv" / name;
      if (fs::exists(module)) files["program/gconv/" + name] = read_file(module, kMaxProgramBytes);
    }
  }
  for (const auto& entry : fs::directory_iterator(helpers_folder())) {
    if (entry.is_regular_file())
      files["program/helpers/" + entry.path().filename().string()] =
          read_file(entry.path(), kMaxProgramBytes);
  }
  return files;
}

// Collects the libraries that the runners and the translator need. The 64-bit C and C++ libraries come from
// `program`.
FileSet helpers_libraries(const FileSet& program, int bits) {
  const fs::path folder = "program/helpers" / exported_libraries_name(bits);
  const bool is_ours = bits == 64;
  FileSet files{{folder / "ld.so",
                 is_ours ? program.at("program/ld.so") : read_file("/lib/ld-linux.so.2", kMaxProgramBytes)}};
  const fs::path beside_loader = is_ours ? "" : fs::canonical("/lib/ld-linux.so.2").parent_path();
  for (const std::string name : {"libc.so.6", "libm.so.6", "libstdc++.so.6", "libgcc_s.so.1"})
    files[folder / name] =
        is_ours ? program.at(kLibraryFolder + name) : read_file(beside_loader / name, kMaxProgramBytes);
  if (!is_ours) return files;
  for (const fs::path library : {HELPER_LIBRARIES})
    files[folder / library.filename()] = read_file(library, kMaxProgramBytes);
  return files;
}

FileSet autograder(const Lab& lab, const std::string& seed) {
  FileSet files = this_program();
  for (const int bits : {64, lab.build.bits}) files.merge(helpers_libraries(files, bits));
  files["heapgrade.sh"] = kit::kit_files().at("heapgrade.sh");
  files["seed"] = seed + "\n";
  for (const auto& [path, content] : lab.files)
    files[(path.starts_with("adapter-kit/") ? "program/labs/" : "lab/") + path] = content;
  return files;
}

Settings packages_for(const Lab& lab) {
  return {{"PACKAGES",
           std::string("binutils bubblewrap gcc g++ gcc-multilib g++-multilib qemu-user") +
               (lab.build.compiler == "clang" || lab.build.second_compiler == "clang" ? " clang" : "")}};
}

}  // namespace

FileSet gradescope_autograder(const Lab& lab, const std::string& seed) {
  FileSet files = autograder(lab, seed);
  files.merge(kit::kit_folder("gradescope/", packages_for(lab)));
  return {{"autograder.zip", write_archive(files, ArchiveKind::zip)}};
}

FileSet autolab_autograder(const Lab& lab, const std::string& seed) {
  FileSet files = kit::kit_folder("autolab/", packages_for(lab));
  files["autograde.tar"] = write_archive(autograder(lab, seed), ArchiveKind::tar);
  return files;
}

}  // namespace heapgrade::tools
