// The base class of the two grammars that declare subcommands, in command_line.cpp and course_grammar.cpp.
// Only the grammars use CLI11.
#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <map>

namespace heapgrade::cli {

class Grammar {
 public:
  using Actions = std::map<const CLI::App*, std::function<int()>>;

  Grammar(CLI::App& app, Actions& actions) : app_(app), actions_(actions) {}

 protected:
  CLI::App& command(CLI::App& parent, const std::string& name, const std::string& summary,
                    const std::string& example, std::function<int()> action = {}) {
    CLI::App& added = *parent.add_subcommand(name, summary);
    added.footer(std::string("Example:\n  heapgrade ") + example);
    if (action) actions_[&added] = std::move(action);
    return added;
  }

  // Adds a repeatable option that takes one value each time, so that it does not swallow the files after it.
  static CLI::Option* repeated(CLI::App& app, const char* name, std::vector<std::string>& values,
                               const char* type, const char* help) {
    return app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  }

  CLI::App& app_;
  Actions& actions_;
};

}  // namespace heapgrade::cli
