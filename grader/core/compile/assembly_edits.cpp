#include "grader/core/compile/assembly_edits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <vector>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

// Holds a line of assembly and its first three words.
struct AssemblyLine {
  std::string_view text;
  std::string_view first, second, third;

  explicit AssemblyLine(std::string_view line) : text(line) {
    for (std::string_view* word : {&first, &second, &third}) {
      line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t,")));
      *word = line.substr(0, line.find_first_of(" \t,"));
      line.remove_prefix(word->size());
    }
  }

  bool is_one_of(std::initializer_list<std::string_view> words) const {
    return std::ranges::count(words, first) != 0;
  }
  bool is_data() const {
    return is_one_of(
        {".zero", ".space", ".byte", ".value", ".short", ".long", ".quad", ".string", ".ascii", ".asciz"});
  }
};

std::vector<AssemblyLine> assembly_lines(std::string_view assembly) {
  std::vector<AssemblyLine> lines;
  while (!assembly.empty()) lines.emplace_back(take_until(assembly, '\n'));
  return lines;
}

HeapArray find_array(const std::vector<AssemblyLine>& lines, uint64_t wanted) {
  std::set<std::string_view> variables;
  bool is_writable = false;
  for (const AssemblyLine& line : lines) {
    if (line.is_one_of({".text", ".data", ".bss", ".section"})) {
      const std::string_view section = line.first == ".section" ? line.second : line.first;
      is_writable = section.starts_with(".bss") ||
                    (section.starts_with(".data") && !section.starts_with(".data.rel.ro"));
    }
    if (line.first == ".comm") variables.insert(line.second);
    if (is_writable && line.first.ends_with(':'))
      variables.insert(line.first.substr(0, line.first.size() - 1));
  }
  const auto distance = [&](uint64_t size) { return std::max(size, wanted) - std::min(size, wanted); };
  HeapArray best;
  for (const AssemblyLine& line : lines) {
    if (!line.is_one_of({".comm", ".size"}) || !variables.contains(line.second)) continue;
    const auto size = static_cast<uint64_t>(std::max<int64_t>(0, parse_integer(line.third).value_or(0)));
    if (size >= wanted / 8 && (best.size == 0 || distance(size) < distance(best.size)))
      best = {std::string(line.second), size};
  }
  return best;
}

}  // namespace

std::string with_constructors_deferred(std::string_view assembly) {
  std::string edited;
  for (const AssemblyLine& line : assembly_lines(assembly)) {
    // Constructors with priorities up to 100 belong to the sanitisers and the compiler, and are left alone.
    const bool is_listing = line.first == ".section" && line.second.starts_with(".init_array");
    const bool is_own =
        is_listing &&
        parse_integer(line.second.substr(std::min<size_t>(12, line.second.size()))).value_or(101) > 100;
    edited.append(is_own ? ".section heapgrade_constructors,\"aw\"" : line.text).append("\n");
  }
  return edited;
}

HeapArray pad_heap_array(std::string& assembly, uint64_t wanted) {
  const std::vector<AssemblyLine> lines = assembly_lines(assembly);
  HeapArray array = find_array(lines, wanted);
  if (array.size == 0 || array.size > wanted + kMostSpareArray) return array;
  const std::string padding = fmt::format(".zero {}\n", kArrayPadding);
  const auto mark = [](const char* name) { return fmt::format(".weak {0}\n.hidden {0}\n{0}:\n", name); };
  const std::string start = ".balign 256\n" + padding + mark("heapgrade_array") + array.name + ":\n";
  const std::string end = fmt::format(".weak {0}\n.hidden {0}\n.set {0}, {1} + {2}\n", "heapgrade_array_end",
                                      array.name, array.size) +
                          padding;

  std::string edited;
  bool is_inside = false;
  for (const AssemblyLine& line : lines) {
    if (is_inside && !line.is_data()) edited += end;
    is_inside = is_inside && line.is_data();
    if (line.first == ".comm" && line.second == array.name) {
      const bool is_local = std::ranges::any_of(lines, [&](const AssemblyLine& other) {
        return other.first == ".local" && other.second == array.name;
      });
      edited += fmt::format(".pushsection .bss\n{}{}.zero {}\n{}.size {}, {}\n.popsection\n",
                            is_local ? "" : ".weak " + array.name + "\n", start, array.size, end, array.name,
                            array.size);
    } else if (line.first == array.name + ":") {
      edited += start;
      is_inside = true;
    } else {
      edited.append(line.text).append("\n");
    }
  }
  assembly = is_inside ? edited + end : edited;
  return array;
}

}  // namespace heapgrade
