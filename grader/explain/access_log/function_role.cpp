#include "grader/explain/access_log/function_role.hpp"

#include <array>

#include <algorithm>
#include "grader/base/text.hpp"

namespace heapgrade::explain {

namespace {

// Turns "findFirstFit" into "_find_first_fit_", so that a search for "_add" does not match "padded".
std::string with_word_starts(std::string_view name) {
  std::string marked = "_";
  for (size_t i = 0; i < name.size(); ++i) {
    if (i > 0 && std::isupper(static_cast<unsigned char>(name[i])) != 0 &&
        std::islower(static_cast<unsigned char>(name[i - 1])) != 0)
      marked += '_';
    marked += name[i];
  }
  return lowercase(marked + "_");
}

}  // namespace

FunctionRole role_of(std::string_view function) {
  // The first match wins, so the order matters: "unlink" contains "link".
  constexpr std::array<std::pair<FunctionRole, const char*>, 11> kWords{{
      {FunctionRole::printing, "print dump show display"},
      {FunctionRole::checking, "checkheap check_heap heap_check heapcheck mm_check checker validate"},
      {FunctionRole::copying, "copy cpy memset zero calloc"},
      {FunctionRole::merging, "coal merge combin join_n join_b join_f absorb release"},
      {FunctionRole::unlisting,
       "remov unlink delet detach delist unlist pop take_off takeoff splice extract _drop"},
      {FunctionRole::binning, "class bucket index list_for bin_for bin_of list_of which"},
      {FunctionRole::searching, "fit find_free findfree find_block search choose best"},
      {FunctionRole::splitting, "place split carve trim shrink _cut occupy"},
      {FunctionRole::listing,
       "insert _add_ _addto _addfree _addblock _addnode push link enlist append attach"},
      {FunctionRole::growing, "extend grow expand more request_space requestspace increase"},
      {FunctionRole::sizing, "adjust round align padded size_for sizefor needed"},
  }};
  const std::string name = with_word_starts(function);
  for (const auto& [role, words] : kWords) {
    for (const std::string& word : split_words(words)) {
      if (name.find(word) != std::string::npos) return role;
    }
  }
  return FunctionRole::other;
}

std::string_view describe(FunctionRole role) {
  constexpr std::array kPhrases{"ran",
                                "decided what to merge",
                                "chose the free block",
                                "decided how to split the block",
                                "put a block on a list",
                                "took a block off a list",
                                "grew the heap",
                                "worked out the block's size",
                                "chose the list",
                                "printed",
                                "checked the heap",
                                "copied"};
  return kPhrases.at(static_cast<size_t>(role));
}

bool is_locating_name(std::string_view function) {
  const std::string name = with_word_starts(function);
  const auto has_any = [&](const char* words) {
    return std::ranges::any_of(split_words(words),
                               [&](const std::string& word) { return name.find(word) != std::string::npos; });
  };
  return has_any(
             "next prev preced follow succ pred left right neighb head foot hdr ftr block_of to_block "
             "payload") &&
         !has_any("used alloc free size _is_");
}

bool is_entry_name(std::string_view function) {
  const std::string name = lowercase(function);
  const auto has = [&](const char* word) { return name.find(word) != std::string::npos; };
  return (has("alloc") || has("free") || has("init")) && role_of(function) != FunctionRole::printing;
}

}  // namespace heapgrade::explain
