// Lists what source files define and use, as evidence of which lab they were written for. The lists are
// guessed from the text, without compiling it.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "grader/base/files.hpp"

namespace heapgrade::explain {

// The type and name of a parameter.
struct Declared {
  std::string type;  // the type's words, with * for a pointer: "void*", "char*", "size_t"
  std::string name;
};

// A function that is not static.
struct Signature {
  std::string name;
  std::string file;
  std::string result;  // the return type, written like Declared::type
  std::vector<Declared> parameters;
};

struct SourceSurvey {
  std::vector<Signature> functions;
  std::set<std::string, std::less<>> defined;  // functions, variables, and their macro aliases
  std::set<std::string, std::less<>> called;   // functions called from anywhere but main
  std::set<std::string, std::less<>> wanted;   // called functions that these files do not define
  std::set<std::string, std::less<>> file_names;
  std::set<std::string, std::less<>> included;  // headers included with quotes
};

SourceSurvey survey_sources(const FileSet& files);

}  // namespace heapgrade::explain
