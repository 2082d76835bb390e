#include "grader/explain/lab_guess/guess_calls.hpp"

#include <algorithm>
#include <tuple>

#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

using Arguments = std::vector<std::string>;

bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(
      words, [&](std::string_view word) { return lowercase(name).find(word) != std::string::npos; });
}

// Returns the role of each of the function's parameters, matching its numeric ones to `numbers` in order.
// Returns an empty list if they do not match.
Arguments arguments_of(const Signature& function, Arguments numbers) {
  Arguments arguments;
  const bool has_file = function.parameters.size() > 2 &&
                        std::ranges::count(function.parameters, "char*", &Declared::type) != 0;
  if (has_file) numbers.emplace_back("line");
  for (const Declared& parameter : function.parameters) {
    if (parameter.type.ends_with('*')) {
      arguments.emplace_back(has_file && parameter.type == "char*" && !arguments.empty() ? "file"
                                                                                         : "pointer");
    } else if (numbers.empty()) {
      return {};
    } else {
      const bool is_alignment = has_word(parameter.name, {"align"}) && numbers.back() == "alignment";
      arguments.push_back(is_alignment ? numbers.back() : numbers.front());
      numbers.erase(is_alignment ? numbers.end() - 1 : numbers.begin());
    }
  }
  return numbers.empty() ? arguments : Arguments{};
}

struct Candidate {
  const Signature* function = nullptr;
  Arguments arguments;
};

class Guesser {
 public:
  explicit Guesser(const SourceSurvey& survey) : survey_(survey) {}

  std::optional<Fit> run() && {
    const Candidate allocate = best({"alloc"}, {"size"}, 0, true);
    if (allocate.function == nullptr) return std::nullopt;
    family_ = allocate.function->name;
    const Candidate release = best({"free", "release", "dealloc"}, {}, 1, false);
    if (release.function == nullptr) return std::nullopt;

    const std::string growth = growth_function(*allocate.function);
    const std::string map = wanted({"_map", "getpages", "get_pages"});
    const Signature* init = find_init();
    const bool is_given_heap = init != nullptr && init->parameters.size() == 2;
    is_array_ = growth.empty() && map.empty() && !uses_system_memory(survey_) && !is_given_heap;
    // Makes no guess for an allocator that takes its memory from the C library's malloc, as no lab supports
    // that.
    if (is_array_ && (survey_.wanted.contains("malloc") || survey_.wanted.contains("calloc")))
      return std::nullopt;
    fit_ = {.labs = {is_array_ ? "malloc-static" : "malloc-libc"}, .main_file = allocate.function->file};
    add_call("allocate", allocate, is_array_ ? Arguments{"size", "file", "line"} : Arguments{"size"});
    add_call("free", release, is_array_ ? Arguments{"pointer", "file", "line"} : Arguments{"pointer"});
    add_call("reallocate", best({"realloc", "resize"}, {"size"}, 1, true), {"pointer", "size"});
    add_call("calloc", best({"calloc"}, {"count", "size"}, 0, true), {"count", "size"});
    add_call("aligned", best({"memalign", "aligned_"}, {"size", "alignment"}, 0, true),
             {"alignment", "size"});
    if (init != nullptr) add_init(*init);
    if (!growth.empty()) set("calls.sbrk", growth);
    if (!map.empty()) set("calls.map", map);
    if (const std::string unmap = wanted({"_unmap"}); !unmap.empty()) set("calls.unmap", unmap);
    if (is_array_ && release.function->result == "int") set("heap.bad_free", "result");
    return std::move(fit_);
  }

 private:
  std::string wanted(std::initializer_list<std::string_view> words) const {
    const auto found = std::ranges::find_if(
        survey_.wanted, [&](const std::string& name) { return is_c_name(name) && has_word(name, words); });
    return found == survey_.wanted.end() ? "" : *found;
  }

  // Returns the name of the function that grows the heap. The course's own sbrk file may be among the
  // sources.
  std::string growth_function(const Signature& allocate) const {
    for (const Signature& function : survey_.functions) {
      if (function.file != allocate.file && has_word(function.name, {"sbrk"}) &&
          has_word(function.file, {"sbrk"}) && is_c_name(function.name))
        return function.name;
    }
    return uses_system_memory(survey_) ? "" : wanted({"sbrk", "core", "grow", "extend", "expand"});
  }

  // Ranks a candidate entry point. A likely one takes or returns void*, shares a prefix with the allocation
  // function, and has a short name.
  auto rank(const Signature& function) const {
    const bool is_plain =
        function.result == "void*" || std::ranges::count(function.parameters, "void*", &Declared::type) != 0;
    const auto shared = std::ranges::mismatch(function.name, family_).in1 - function.name.begin();
    return std::tuple(is_plain, shared, has_word(function.name, {"malloc"}),
                      !survey_.called.contains(function.name), -std::ssize(function.name));
  }

  Candidate best(std::initializer_list<std::string_view> words, const Arguments& numbers, int pointers,
                 bool returns_block) const {
    Candidate chosen;
    for (const Signature& function : survey_.functions) {
      const Arguments arguments = arguments_of(function, numbers);
      const bool fits = is_c_name(function.name) && has_word(function.name, words) && !arguments.empty() &&
                        std::ranges::count(arguments, "pointer") == pointers &&
                        (!returns_block || function.result.ends_with('*'));
      if (fits && (chosen.function == nullptr || rank(function) > rank(*chosen.function)))
        chosen = {&function, arguments};
    }
    return chosen;
  }

  // Finds the initialisation function, skipping any that the code calls itself, as the grader must not call
  // those.
  const Signature* find_init() const {
    const auto found = std::ranges::find_if(survey_.functions, [&](const Signature& function) {
      const auto& given = function.parameters;
      const bool takes_heap =
          given.size() == 2 && given[0].type.ends_with('*') && !given[1].type.ends_with('*');
      const bool takes_size = given.size() == 1 && !given[0].type.ends_with('*');
      return is_c_name(function.name) && has_word(function.name, {"init"}) &&
             !survey_.called.contains(function.name) && (given.empty() || takes_size || takes_heap);
    });
    return found == survey_.functions.end() ? nullptr : &*found;
  }

  void set(const std::string& key, const std::string& text) {
    fit_.changes.emplace_back(key, '"' + text + '"');
  }

  void add_call(const std::string& role, const Candidate& call, const Arguments& usual) {
    if (call.function == nullptr) return;
    set("calls." + role, call.function->name);
    if (call.arguments != usual) set("calls." + role + "_with", join(call.arguments, " "));
  }

  // Records how to call `init`. If `init` is given the whole heap or its size at once, also makes the lab
  // measure the heap by how much of it is used.
  void add_init(const Signature& init) {
    set("calls.init", init.name);
    set("calls.init_returns", init.result == "bool"  ? "true"
                              : init.result == "int" ? "nonnegative"
                                                     : "nothing");
    if (init.parameters.empty()) return;
    set("calls.init_with", init.parameters.size() == 2 ? "heap limit" : "limit");
    if (!is_array_) set("heap.size", "payload");
  }

  const SourceSurvey& survey_;
  std::string family_;
  bool is_array_ = false;
  Fit fit_;
};

}  // namespace

bool uses_system_memory(const SourceSurvey& survey) {
  return survey.wanted.contains("sbrk") || survey.wanted.contains("brk") || survey.wanted.contains("mmap");
}

std::optional<Fit> guess_calls(const SourceSurvey& survey) {
  return Guesser(survey).run();
}

}  // namespace heapgrade::explain
