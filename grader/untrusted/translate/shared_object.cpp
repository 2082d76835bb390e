#include "grader/untrusted/translate/shared_object.hpp"

#include <elf.h>

#include <algorithm>
#include <cstring>

#include "grader/core/meter/assembly.hpp"

namespace heapgrade::translate {
namespace {

constexpr uint64_t kPage = 4096;

struct Elf32 {
  using Header = Elf32_Ehdr;
  using Segment = Elf32_Phdr;
  using Section = Elf32_Shdr;
  using Dynamic = Elf32_Dyn;
  using Symbol = Elf32_Sym;
  using Relocation = Elf32_Rel;
  using Word = uint32_t;
  static constexpr int kSymbolShift = 8;
};

struct Elf64 {
  using Header = Elf64_Ehdr;
  using Segment = Elf64_Phdr;
  using Section = Elf64_Shdr;
  using Dynamic = Elf64_Dyn;
  using Symbol = Elf64_Sym;
  using Relocation = Elf64_Rel;
  using Word = uint64_t;
  static constexpr int kSymbolShift = 32;
};

void expect_intact(bool intact) {
  if (!intact) throw Unmeterable("an ELF layout that no linker makes");
}

uint64_t whole_pages(uint64_t bytes) {
  return (bytes + kPage - 1) / kPage * kPage;
}

template <class Elf>
class ElfFile : public SharedObject {
  using Segment = Elf::Segment;
  using Word = Elf::Word;

 public:
  explicit ElfFile(std::string image) : image_(std::move(image)), header_(read<typename Elf::Header>(0)) {
    for (size_t i = 0; i < header_.e_phnum; ++i)
      segments_.push_back(read<Segment>(header_.e_phoff + i * sizeof(Segment)));
    expect_intact(std::ranges::count(segments_, Elf32_Word{PT_DYNAMIC}, &Segment::p_type) == 1);
    for (const Segment& segment : segments_) {
      if (segment.p_type == PT_DYNAMIC) read_dynamic(segment.p_vaddr);
      if (segment.p_type == PT_LOAD) end_ = std::max<uint64_t>(end_, segment.p_vaddr + segment.p_memsz);
    }
  }

  int bits() const override { return 8 * sizeof(Word); }

  std::vector<AddressRange> code() const override {
    std::vector<AddressRange> ranges;
    for (size_t i = 0; i < header_.e_shnum; ++i) {
      const auto section = read<typename Elf::Section>(header_.e_shoff + i * sizeof(typename Elf::Section));
      if ((section.sh_flags & SHF_EXECINSTR) != 0 && section.sh_size > 0)
        ranges.push_back({section.sh_addr, uint64_t{section.sh_addr} + section.sh_size});
    }
    for (const Segment& segment : segments_) {
      if (header_.e_shnum == 0 && segment.p_type == PT_LOAD && (segment.p_flags & PF_X) != 0)
        ranges.push_back({segment.p_vaddr, uint64_t{segment.p_vaddr} + segment.p_filesz});
    }
    std::ranges::sort(ranges, {}, &AddressRange::start);
    const auto overlap = [](const AddressRange& one, const AddressRange& next) {
      return next.start < one.end;
    };
    expect_intact(!ranges.empty() && std::ranges::adjacent_find(ranges, overlap) == ranges.end());
    return ranges;
  }

  bool is_data(uint64_t address) const override {
    return std::ranges::any_of(segments_, [&](const Segment& segment) {
      return segment.p_type == PT_LOAD && (segment.p_flags & PF_X) == 0 &&
             address - segment.p_vaddr < segment.p_memsz;
    });
  }

  std::string_view bytes(AddressRange range) const override {
    return std::string_view(image_).substr(offset_of(range.start, range.end - range.start),
                                           range.end - range.start);
  }

  std::optional<uint64_t> offset_table() const override {
    return dynamic_.contains(DT_PLTGOT) ? std::optional(tag(DT_PLTGOT)) : std::nullopt;
  }

  bool has_rust_library() const override { return has_rust_library_; }

  std::map<size_t, Symbol> symbols() const override {
    constexpr size_t kPlain = sizeof(typename Elf::Relocation);
    constexpr size_t kWithAddend = kPlain + sizeof(Word);
    std::map<size_t, Symbol> found;
    add_symbols(tag(DT_REL), tag(DT_RELSZ), kPlain, found);
    add_symbols(tag(DT_RELA), tag(DT_RELASZ), kWithAddend, found);
    add_symbols(tag(DT_JMPREL), tag(DT_PLTRELSZ), tag(DT_PLTREL) == DT_RELA ? kWithAddend : kPlain, found);
    return found;
  }

  // Points the symbol at a new name. The name may lie outside the string table, because the loader adds its
  // offset to the table's address without a check.
  void rename(size_t symbol, uint64_t name_address) override {
    auto entry = read<typename Elf::Symbol>(symbol_offset(symbol));
    entry.st_name = static_cast<uint32_t>(name_address - tag(DT_STRTAB));
    std::memcpy(&image_[symbol_offset(symbol)], &entry, sizeof entry);
  }

  void define(size_t symbol, uint64_t address) override {
    auto entry = read<typename Elf::Symbol>(symbol_offset(symbol));
    entry.st_value = static_cast<Word>(address);
    entry.st_shndx = 1;  // the loader requires only that this is neither undefined nor absolute
    entry.st_other = STV_HIDDEN;
    std::memcpy(&image_[symbol_offset(symbol)], &entry, sizeof entry);
  }

  void bind_locally(size_t symbol) override {
    image_[symbol_offset(symbol) + offsetof(typename Elf::Symbol, st_other)] = STV_HIDDEN;
  }

  uint64_t next_address() const override { return whole_pages(end_); }

  // Appends the new segment, and then a new program header table, because the old table has no room for
  // another entry.
  std::string with_code_segment(std::string_view content) const override {
    std::string file = image_;
    file.resize(whole_pages(file.size()));
    std::vector<Segment> segments = segments_;
    std::erase_if(segments, [](const Segment& segment) {
      return segment.p_type == PT_PHDR || segment.p_type == PT_GNU_STACK;
    });
    for (Segment& segment : segments) segment.p_flags &= ~Elf32_Word{PF_X};

    Segment& added = segments.emplace_back(Segment{.p_type = PT_LOAD});
    added.p_flags = PF_R | PF_X;
    added.p_offset = static_cast<Word>(file.size());
    added.p_vaddr = added.p_paddr = static_cast<Word>(next_address());
    added.p_filesz = added.p_memsz = static_cast<Word>(content.size());
    added.p_align = kPage;
    // Without a PT_GNU_STACK header, the loader would make the stack executable.
    segments.emplace_back(Segment{.p_type = PT_GNU_STACK}).p_flags = PF_R | PF_W;
    file.append(content);
    file.resize(whole_pages(file.size()));

    typename Elf::Header header = header_;
    header.e_phoff = static_cast<Word>(file.size());
    header.e_phnum = static_cast<uint16_t>(segments.size());
    std::memcpy(file.data(), &header, sizeof header);
    return file.append(reinterpret_cast<const char*>(segments.data()), segments.size() * sizeof(Segment));
  }

 private:
  template <class T>
  T read(uint64_t offset) const {
    expect_intact(offset <= image_.size() && sizeof(T) <= image_.size() - offset);
    T value;
    std::memcpy(&value, image_.data() + offset, sizeof value);
    return value;
  }

  uint64_t offset_of(uint64_t address, uint64_t size) const {
    const auto segment = std::ranges::find_if(segments_, [&](const Segment& each) {
      return each.p_type == PT_LOAD && size <= each.p_filesz &&
             address - each.p_vaddr <= each.p_filesz - size;
    });
    expect_intact(segment != segments_.end() && segment->p_offset <= image_.size() &&
                  segment->p_filesz <= image_.size() - segment->p_offset);
    return segment->p_offset + (address - segment->p_vaddr);
  }

  template <class T>
  T read_mapped(uint64_t address) const {
    return read<T>(offset_of(address, sizeof(T)));
  }

  // As in the loader, the last value of a repeated tag wins.
  void read_dynamic(uint64_t address) {
    for (typename Elf::Dynamic entry{};
         (entry = read_mapped<typename Elf::Dynamic>(address)).d_tag != DT_NULL; address += sizeof entry) {
      dynamic_[entry.d_tag] = entry.d_un.d_val;
    }
  }

  uint64_t tag(int64_t name) const { return dynamic_.contains(name) ? dynamic_.at(name) : 0; }

  uint64_t symbol_offset(size_t symbol) const {
    return offset_of(tag(DT_SYMTAB) + symbol * sizeof(typename Elf::Symbol), sizeof(typename Elf::Symbol));
  }

  void add_symbols(uint64_t table, uint64_t size, size_t stride, std::map<size_t, Symbol>& found) const {
    for (uint64_t at = 0; at < size; at += stride) {
      const auto relocation = read_mapped<typename Elf::Relocation>(table + at);
      const size_t number = relocation.r_info >> Elf::kSymbolShift;
      if (number == 0) continue;
      const auto entry = read<typename Elf::Symbol>(symbol_offset(number));
      const char* name = image_.c_str() + offset_of(tag(DT_STRTAB) + entry.st_name, 1);
      Symbol& symbol = found[number];
      symbol.name.assign(name, strnlen(name, 256));
      symbol.is_import = entry.st_shndx == SHN_UNDEF;
      symbol.is_weak = ELF64_ST_BIND(entry.st_info) == STB_WEAK;
      symbol.address = entry.st_value;
      symbol.size = entry.st_size;
      symbol.slots.push_back(relocation.r_offset);
    }
  }

  std::string image_;
  Elf::Header header_;
  std::vector<Segment> segments_;
  std::map<int64_t, uint64_t> dynamic_;
  uint64_t end_ = 0;
  // Detects Rust's standard library by the source paths in its messages, which even a stripped plugin keeps.
  bool has_rust_library_ = image_.find("library/std/src/") != std::string::npos;
};

}  // namespace

std::unique_ptr<SharedObject> SharedObject::open(std::string image) {
  expect_intact(image.size() > EI_NIDENT);
  if (image[EI_CLASS] == ELFCLASS32) return std::make_unique<ElfFile<Elf32>>(std::move(image));
  return std::make_unique<ElfFile<Elf64>>(std::move(image));
}

}  // namespace heapgrade::translate
