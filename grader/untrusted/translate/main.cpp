// heapgrade-translate count|log PLUGIN OUTPUT
//
// Rewrites a prebuilt plugin to count its work or to log its accesses. On success, writes the result, prints
// how many of its imports now lead to a trap, and exits with 0. If the plugin cannot be rewritten, prints the
// reason and exits with 1.
#include <fstream>
#include <iostream>
#include <sstream>

#include "grader/core/meter/assembly.hpp"
#include "grader/untrusted/translate/translate.hpp"

int main(int argc, char** argv) try {
  if (argc != 4) return 2;
  std::ostringstream image;
  image << std::ifstream(argv[2], std::ios::binary).rdbuf();
  const auto translate = std::string_view(argv[1]) == "log" ? heapgrade::translate::translate_for_logging
                                                            : heapgrade::translate::translate_for_counting;
  const heapgrade::translate::Translation translation = translate(std::move(image).str());
  std::cout << translation.uncharged_imports;
  std::ofstream output(argv[3], std::ios::binary);
  return output << translation.image << std::flush ? 0 : 2;
} catch (const heapgrade::Unmeterable& reason) {
  std::cout << reason.what();
  return 1;
} catch (const std::exception& error) {
  std::cout << error.what();
  return 2;
}
