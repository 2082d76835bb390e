#include "grader/core/compile/elf.hpp"

#include <fmt/core.h>
#include <gelf.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <vector>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr uint64_t kPageBytes = 4096;
// Constants that the loader fills in and then makes read-only (RELRO) do not count towards the lab's limit on
// static data, up to this many bytes. The cap exists because code that runs during relocation could keep them
// writable.
constexpr uint64_t kMostRelocatedConstants = uint64_t{128} << 10;

[[noreturn]] void refuse_as_damaged() {
  throw InputError(
      "The file is a damaged or incomplete binary. Build it again, and send it unchanged: with curl, that is "
      "-F file=@plugin.so or --data-binary, and not -d.");
}

[[noreturn]] void refuse_as_program() {
  throw InputError(
      "The file is a program, not a shared object. Link it with -shared -fPIC, or in Rust use the crate type "
      "cdylib. A plugin needs no main.");
}

void expect_intact(bool intact) {
  if (!intact) refuse_as_damaged();
}

using ElfHandle = std::unique_ptr<Elf, int (*)(Elf*)>;

ElfHandle open_elf(std::string& image, GElf_Ehdr& header) {
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  ElfHandle elf(elf_memory(image.data(), image.size()), elf_end);
  expect_intact(elf && gelf_getehdr(elf.get(), &header) != nullptr);
  return elf;
}

// Reads and checks the segments. The loader uses segments and ignores section headers, which could be false.
std::vector<GElf_Phdr> read_segments(Elf* elf, size_t file_size) {
  size_t count = 0;
  expect_intact(elf_getphdrnum(elf, &count) == 0 && count > 0 && count <= 64);
  std::vector<GElf_Phdr> segments(count);
  uint64_t mapped_end = 0;
  for (size_t i = 0; i < count; ++i) {
    GElf_Phdr& segment = segments[i];
    expect_intact(gelf_getphdr(elf, static_cast<int>(i), &segment) != nullptr);
    expect_intact(segment.p_offset <= file_size && segment.p_filesz <= file_size - segment.p_offset);
    if (segment.p_type != PT_LOAD) continue;
    // Segments must be in address order, because one that is out of order would be mapped over the loader.
    expect_intact(segment.p_vaddr >= mapped_end && segment.p_filesz <= segment.p_memsz);
    if (segment.p_vaddr > kMaxMappedBytes || segment.p_memsz > kMaxMappedBytes - segment.p_vaddr) {
      throw InputError(fmt::format(
          "The plugin's code and variables take more than {}. Keep data in the heap that the lab provides.",
          byte_count(kMaxMappedBytes)));
    }
    mapped_end = segment.p_vaddr + segment.p_memsz;
  }
  return segments;
}

std::vector<GElf_Dyn> read_dynamic(Elf* elf, const std::vector<GElf_Phdr>& segments) {
  const auto segment = std::ranges::find(segments, GElf_Word{PT_DYNAMIC}, &GElf_Phdr::p_type);
  expect_intact(segment != segments.end());
  Elf_Data* data =
      elf_getdata_rawchunk(elf, static_cast<int64_t>(segment->p_offset), segment->p_filesz, ELF_T_DYN);
  expect_intact(data != nullptr);
  std::vector<GElf_Dyn> entries;
  for (GElf_Dyn entry{};
       gelf_getdyn(data, static_cast<int>(entries.size()), &entry) != nullptr && entry.d_tag != DT_NULL;) {
    entries.push_back(entry);
  }
  return entries;
}

std::string_view string_at(std::string_view image, const std::vector<GElf_Phdr>& segments, uint64_t address) {
  for (const GElf_Phdr& segment : segments) {
    if (segment.p_type != PT_LOAD || address - segment.p_vaddr >= segment.p_filesz) continue;
    std::string_view rest = image.substr(segment.p_offset + (address - segment.p_vaddr), 256);
    return take_until(rest, '\0');
  }
  refuse_as_damaged();
}

std::string how_to_do_without(std::string_view library) {
  if (library.starts_with("libstd-")) return "Build it as a cdylib, without -C prefer-dynamic.";
  if (library.find("san.so") != std::string_view::npos) return "Build it without -fsanitize.";
  if (library.starts_with("libc++")) return "Build it with -stdlib=libstdc++.";
  if (library.starts_with("libc.")) return "Build it on a system that has glibc, such as Debian or Ubuntu.";
  return "Link that library statically, or do without it.";
}

void note_library(std::string_view name, Plugin& plugin) {
  if (name == "libm.so.6") {
    plugin.needs_math = true;
  } else if (name == "libstdc++.so.6" || name == "libgcc_s.so.1") {
    plugin.needs_cxx = true;
  } else if (name == "libpthread.so.0" || name == "libdl.so.2" || name == "librt.so.1") {
    plugin.needs_old_libc_parts = true;
  } else if (name != "libc.so.6" && name != "ld-linux.so.2" && name != "ld-linux-x86-64.so.2") {
    throw InputError(fmt::format(
        "The plugin needs the library {}, but only libc, libm and libstdc++ are there to load. {}",
        printable_line(name, 60), how_to_do_without(name)));
  }
}

// Returns how many bytes stay writable after loading. Constants that hold addresses, such as function tables,
// are mapped writable so that the loader can fill them in. The loader then makes their whole pages read-only,
// so those pages are not counted.
uint64_t count_writable_bytes(const std::vector<GElf_Phdr>& segments) {
  uint64_t protected_start = 0;
  uint64_t protected_end = 0;
  for (const GElf_Phdr& segment : segments) {
    if (segment.p_type != PT_GNU_RELRO) continue;
    protected_start = segment.p_vaddr / kPageBytes * kPageBytes;
    protected_end = (segment.p_vaddr + segment.p_memsz) / kPageBytes * kPageBytes;
  }
  uint64_t mapped = 0;
  uint64_t constant = 0;
  for (const GElf_Phdr& segment : segments) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) == 0) continue;
    mapped += segment.p_memsz;
    const uint64_t start = std::max(segment.p_vaddr, protected_start);
    constant += std::max(start, std::min(segment.p_vaddr + segment.p_memsz, protected_end)) - start;
  }
  return mapped - std::min(constant, kMostRelocatedConstants);
}

// Returns whether an object file's section holds only data that the loader or the C++ runtime fills in.
bool holds_no_variables(const GElf_Shdr& section, std::string_view name) {
  return section.sh_type == SHT_INIT_ARRAY || section.sh_type == SHT_FINI_ARRAY ||
         name.starts_with(".data.rel.ro") || (name.find(".DW.ref.") != name.npos && section.sh_size <= 8);
}

void read_symbols(Elf* elf, Elf_Scn* section, const GElf_Shdr& header, ObjectFile& object) {
  Elf_Data* data = elf_getdata(section, nullptr);
  GElf_Sym symbol{};
  for (int i = 0; gelf_getsym(data, i, &symbol) != nullptr; ++i) {
    const char* name = elf_strptr(elf, header.sh_link, symbol.st_name);
    // Before gcc 13, <iostream> puts this variable in every file that includes it.
    if (name != nullptr && std::string_view(name) == "_ZStL8__ioinit") object.has_iostream = true;
    if (name == nullptr || GELF_ST_BIND(symbol.st_info) == STB_LOCAL) continue;
    (symbol.st_shndx == SHN_UNDEF ? object.undefined : object.defined).emplace(name, strnlen(name, 256));
    if (GELF_ST_BIND(symbol.st_info) == STB_WEAK) object.weak.emplace(name, strnlen(name, 256));
    if (symbol.st_shndx == SHN_COMMON) object.static_bytes += std::min<uint64_t>(symbol.st_size, UINT32_MAX);
  }
}

}  // namespace

Plugin inspect_plugin(std::string image) {
  Plugin plugin{.image = std::move(image)};
  GElf_Ehdr header{};
  const ElfHandle elf = open_elf(plugin.image, header);
  plugin.bits = header.e_ident[EI_CLASS] == ELFCLASS32 ? 32 : 64;
  if (header.e_machine != (plugin.bits == 32 ? EM_386 : EM_X86_64)) {
    throw InputError(
        "The file was built for a processor other than i386 or x86-64. Build it on an x86-64 Linux machine, "
        "or "
        "with a cross compiler such as x86_64-linux-gnu-gcc.");
  }
  if (header.e_type == ET_REL)
    throw InputError("The file is an object file (.o). Build it with -shared -fPIC in place of -c.");
  if (header.e_type != ET_DYN) refuse_as_program();

  const auto segments = read_segments(elf.get(), plugin.image.size());
  for (const GElf_Phdr& segment : segments) {
    if (segment.p_type == PT_INTERP) refuse_as_program();
    if (segment.p_type == PT_GNU_STACK) plugin.runs_its_stack = (segment.p_flags & PF_X) != 0;
    if (segment.p_type == PT_LOAD) plugin.last_segment = segment.p_vaddr;
  }
  plugin.writable_bytes = count_writable_bytes(segments);
  const auto dynamic = read_dynamic(elf.get(), segments);
  const auto strings = std::ranges::find(dynamic, GElf_Sxword{DT_STRTAB}, &GElf_Dyn::d_tag);
  expect_intact(strings != dynamic.end());
  for (const GElf_Dyn& entry : dynamic) {
    if (entry.d_tag == DT_TEXTREL || (entry.d_tag == DT_FLAGS && (entry.d_un.d_val & DF_TEXTREL) != 0)) {
      throw InputError("The file has code that is not position-independent. Compile every file with -fPIC.");
    }
    if (entry.d_tag == DT_NEEDED)
      note_library(string_at(plugin.image, segments, strings->d_un.d_ptr + entry.d_un.d_val), plugin);
  }
  return plugin;
}

ObjectFile inspect_object(std::string image) {
  ObjectFile object{.image = std::move(image)};
  GElf_Ehdr header{};
  const ElfHandle elf = open_elf(object.image, header);
  size_t names = 0;
  expect_intact(elf_getshdrstrndx(elf.get(), &names) == 0);
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf.get(), section)) != nullptr;) {
    GElf_Shdr entry{};
    expect_intact(gelf_getshdr(section, &entry) != nullptr);
    if (entry.sh_type == SHT_SYMTAB) read_symbols(elf.get(), section, entry, object);
    const char* name = elf_strptr(elf.get(), names, entry.sh_name);
    if ((entry.sh_flags & SHF_WRITE) != 0 && !holds_no_variables(entry, name == nullptr ? "" : name))
      object.static_bytes += std::min<uint64_t>(entry.sh_size, UINT32_MAX);
  }
  return object;
}

}  // namespace heapgrade
