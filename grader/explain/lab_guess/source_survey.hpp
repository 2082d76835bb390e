// What some source files offer and use, to tell which course they were written for. It is a guess from the
// text.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "grader/base/files.hpp"

namespace heapgrade::explain {

// A parameter.
struct Declared {
  std::string type;  // its words, with a * for a pointer: "void*", "char*", "size_t"
  std::string name;
};

// A function that is not static.
struct Signature {
  std::string name;
  std::string file;
  std::string result;  // as Declared::type
  std::vector<Declared> parameters;
};

struct SourceSurvey {
  std::vector<Signature> functions;
  std::set<std::string, std::less<>> defined;  // with variables, and the other names that macros give them
  std::set<std::string, std::less<>> called;   // from any function but main
  std::set<std::string, std::less<>> wanted;   // those of them that are not defined here
  std::set<std::string, std::less<>> file_names;
  std::set<std::string, std::less<>> included;  // in quotes
};

SourceSurvey survey_sources(const FileSet& files);

}  // namespace heapgrade::explain
