// Declares the subcommands that work on a course.
#pragma once

#include "cli/grammar.hpp"

namespace heapgrade::cli {

// Adds the subcommands to `app`. Options are parsed into the returned object, so it must outlive the parse.
std::shared_ptr<Grammar> course_grammar(CLI::App& app, Grammar::Actions& actions,
                                        std::string_view first_word);

}  // namespace heapgrade::cli
