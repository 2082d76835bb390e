#include "grader/translate/translate.hpp"

#include "grader/meter/charges.hpp"
#include "grader/translate/counted_code.hpp"
#include "grader/translate/weights.hpp"

namespace heapgrade {
namespace {

// What the runner offers in an import's place; empty if the import can stay. A weak import may well be
// absent, and then must not seem present.
std::string replacement_for(const SharedObject::Symbol& import) {
  if (is_wrapped(import.name)) return "__wrap_" + import.name;
  if (is_charged(import.name)) return {};
  return import.is_weak ? "heapgrade_absent" : "heapgrade_uncharged";
}

}  // namespace

Translation translate(std::string image) {
  const auto object = SharedObject::open(std::move(image));
  const Program program(*object);
  std::string segment = counted_code(program, weigh(program, *object), object->next_address());

  Translation translation;
  for (const auto& [number, symbol] : object->symbols()) {
    if (!symbol.is_import && symbol.name != "heapgrade_plugin_entry") {
      object->bind_locally(number);
      translation.own_exports += symbol.is_weak ? 0 : 1;
    }
    const std::string replacement = symbol.is_import ? replacement_for(symbol) : "";
    if (replacement.empty()) continue;
    if (!is_charged(symbol.name) && !symbol.is_weak) translation.uncharged.push_back(symbol.name);
    object->rename(number, object->next_address() + segment.size());
    segment.append(replacement).append(1, '\0');
  }
  translation.image = object->with_code_segment(segment);
  return translation;
}

}  // namespace heapgrade
