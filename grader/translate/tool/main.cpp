// heapgrade-translate PLUGIN OUTPUT
//
// Prints the number of its own exports that the plugin uses, then the library functions that have no charge,
// one on a line, and exits with 0; or prints what keeps the plugin's work from being counted at all, and
// exits with 1.
#include <fstream>
#include <iostream>
#include <sstream>

#include "grader/meter/assembly.hpp"
#include "grader/translate/translate.hpp"

int main(int argc, char** argv) try {
  if (argc != 3) return 2;
  std::ostringstream image;
  image << std::ifstream(argv[1], std::ios::binary).rdbuf();
  const heapgrade::Translation translation = heapgrade::translate(std::move(image).str());
  std::cout << translation.own_exports << '\n';
  for (const std::string& name : translation.uncharged) std::cout << name << '\n';
  std::ofstream output(argv[2], std::ios::binary);
  return output << translation.image << std::flush ? 0 : 2;
} catch (const heapgrade::Unmeterable& reason) {
  std::cout << reason.what();
  return 1;
} catch (const std::exception& error) {
  std::cout << error.what();
  return 2;
}
