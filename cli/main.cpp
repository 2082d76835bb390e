#include <csignal>

#include "cli/command_line.hpp"
#include "cli/terminal.hpp"
#include "grader/base/error.hpp"
#include "server/store/connection.hpp"

int main(int argc, char** argv) {
  using namespace heapgrade;
  std::signal(SIGCHLD, SIG_DFL);  // if SIGCHLD stayed ignored, we could not wait for our children
  try {
    return cli::run_command_line(argc, argv);
  } catch (const InputError& error) {
    cli::tell("heapgrade: " + for_command_line(error));
    return cli::kBadInput;
  } catch (const store::StoreError& error) {
    cli::tell(std::string("heapgrade: ") + error.what());
    return cli::kOurFailure;
  } catch (const std::exception& error) {
    cli::tell(std::string(is_shortage(error) ? "heapgrade: " : "heapgrade: internal error: ") + error.what());
    return cli::kOurFailure;
  }
}
