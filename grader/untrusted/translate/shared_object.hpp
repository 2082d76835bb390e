// Reads and edits a plugin's ELF file, in either its 32-bit or its 64-bit form.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade::translate {

struct AddressRange {
  uint64_t start = 0;
  uint64_t end = 0;

  bool holds(uint64_t address) const { return start <= address && address < end; }
};

// A plugin's file, read as the dynamic loader will read it. Addresses are relative to the load address. Any
// member may throw Unmeterable if the file is malformed.
class SharedObject {
 public:
  // A symbol that a relocation refers to.
  struct Symbol {
    std::string name;
    bool is_import = false;
    bool is_weak = false;
    uint64_t address = 0;  // `address` and `size` apply only if the symbol is not an import
    uint64_t size = 0;
    std::vector<uint64_t> slots;  // the words that the loader sets to the symbol's address
  };

  static std::unique_ptr<SharedObject> open(std::string image);
  virtual ~SharedObject() = default;

  virtual int bits() const = 0;
  // Returns the executable sections in address order, or the executable segments if there are no section
  // headers.
  virtual std::vector<AddressRange> code() const = 0;
  // Returns true if `address` is mapped and is not code.
  virtual bool is_data(uint64_t address) const = 0;
  virtual std::string_view bytes(AddressRange range) const = 0;
  virtual std::optional<uint64_t> offset_table() const = 0;
  virtual bool has_rust_library() const = 0;
  // Returns the symbols, keyed by their index in the symbol table.
  virtual std::map<size_t, Symbol> symbols() const = 0;

  // Makes the loader look for an import under the name that will be stored at `name_address`.
  virtual void rename(size_t symbol, uint64_t name_address) = 0;
  // Turns an import into one of the plugin's own symbols, defined at `address`.
  virtual void define(size_t symbol, uint64_t address) = 0;
  // Makes the plugin's uses of its own symbol reach its own definition, never libc's of the same name.
  virtual void bind_locally(size_t symbol) = 0;

  // Returns the address at which a new segment will be placed.
  virtual uint64_t next_address() const = 0;
  // Returns the file with `content` added as a new segment, which becomes the only executable one.
  virtual std::string with_code_segment(std::string_view content) const = 0;
};

}  // namespace heapgrade::translate
