#include <fmt/core.h>

#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// Parses a name of the form EMAIL_VERSION_file. Autolab inserts the address before the last two words, so a
// file with an underscore in its own name arrives as VERSION_EMAIL_my_lab.c.
std::optional<FilePlacement> read_autolab_name(const std::string& name) {
  const size_t at = name.find('@');
  const size_t end = name.find('_', at);
  if (at == 0 || end == std::string::npos || name.find('.', at) > end) return std::nullopt;
  Words address = split(name.substr(0, end), '_');
  // Detect an email address that appears twice. That happens when an older Autolab stored the file with the
  // address already in its name.
  const bool is_doubled = name.substr(end + 1).starts_with(name.substr(0, end + 1));
  Words rest = split(name.substr((end + 1) * (is_doubled ? 2 : 1)), '_');
  if (rest.size() < 2) return std::nullopt;
  Words& with_version = is_number(rest[0]) ? rest : address;
  const std::string version = with_version[0];
  if (!is_number(version)) return std::nullopt;
  with_version.erase(with_version.begin());
  const std::string email = joined(address, 0, address.size(), "_");
  return FilePlacement{.student = email,
                       .people = {{.email = email, .alias = email}},
                       .file = joined(rest, 0, rest.size(), "_"),
                       .attempt = fmt::format("{:0>9}", version)};
}

}  // namespace

Placements autolab(const FileSet& files, const SubmissionRules& /*rules*/) {
  return by_component(files, read_autolab_name);
}

}  // namespace heapgrade::batch::download_formats
