#include "grader/untrusted/translate/translate.hpp"

#include "grader/core/meter/charges.hpp"
#include "grader/untrusted/translate/counted_code.hpp"
#include "grader/untrusted/translate/logged_code.hpp"

namespace heapgrade::translate {
namespace {

// Relinks a plugin with a new segment. That holds the copy of its code, followed by the new names of renamed
// imports and the traps that replace refused ones.
class Relinker {
 public:
  Relinker(SharedObject& object, std::string code) : object_(object), segment_(std::move(code)) {}

  void rename(size_t import, const std::string& name) {
    object_.rename(import, object_.next_address() + segment_.size());
    segment_.append(name).append(1, '\0');
  }

  void replace_with_trap(size_t import, const std::string& name) {
    object_.define(import, object_.next_address() + segment_.size());
    segment_.append(uncharged_trap(name));
  }

  std::string finish() const { return object_.with_code_segment(segment_); }

 private:
  SharedObject& object_;
  std::string segment_;
};

}  // namespace

Translation translate_for_counting(std::string image) {
  const auto object = SharedObject::open(std::move(image));
  const Program program(*object);
  Relinker relinker(*object, counted_code(program, weigh(program, *object), object->next_address()));
  Translation translation;
  for (const auto& [number, symbol] : object->symbols()) {
    const bool has_charge =
        is_charged(symbol.name) || (object->has_rust_library() && serves_rust_runtime(symbol.name));
    if (!symbol.is_import) {
      if (symbol.name != "heapgrade_plugin_entry") object->bind_locally(number);
    } else if (is_wrapped(symbol.name)) {
      relinker.rename(number, "__wrap_" + symbol.name);
    } else if (!has_charge && symbol.is_weak) {
      relinker.rename(number, "heapgrade_absent");  // leaves it null, which is allowed for a weak import
    } else if (!has_charge) {
      relinker.replace_with_trap(number, symbol.name);
      ++translation.uncharged_imports;
    }
  }
  translation.image = relinker.finish();
  return translation;
}

// Imports such as memcpy are redirected to the runner's wrappers, which log their accesses.
Translation translate_for_logging(std::string image) {
  const auto object = SharedObject::open(std::move(image));
  Relinker relinker(*object, logged_code(Program(*object), object->next_address()));
  for (const auto& [number, symbol] : object->symbols()) {
    if (symbol.is_import && is_wrapped(symbol.name)) relinker.rename(number, "__wrap_" + symbol.name);
  }
  return {relinker.finish()};
}

}  // namespace heapgrade::translate
