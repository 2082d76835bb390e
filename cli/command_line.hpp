// The entry point of the `heapgrade` command line.
//
// run_command_line describes the subcommands to CLI11, parses the arguments, and calls the chosen
// subcommand's run_* function. GradingGrammar (command_line.cpp) declares the commands that need no course,
// such as `grade` and `lab`. course_grammar declares the rest. Each staff command runs one operation from
// server/operations, and takes its options from that operation's request.
//
// A subcommand returns an ExitStatus or throws, and `main` turns an exception into a message and a status.
// Results go to stdout through `print`, and everything else goes to stderr through `tell`.
#pragma once

namespace heapgrade::cli {

// Parses the arguments, runs the subcommand that they name, and returns its exit status.
int run_command_line(int argc, char** argv);

}  // namespace heapgrade::cli
