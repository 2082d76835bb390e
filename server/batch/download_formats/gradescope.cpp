#include <fmt/core.h>
#include <yaml-cpp/yaml.h>
#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/upload.hpp"
#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// Removes the :results: and :history: sections. They make up nearly all of the metadata, and parsing them
// would take a hundred times their size in memory.
std::string without_results(std::string_view text) {
  std::string kept;
  for (bool is_results = false; !text.empty();) {
    const std::string_view line = take_until(text, '\n');
    // At each YAML key, note whether it starts a section to remove. A quote in column 0 is not a key: it may
    // close a quoted string that ends in a blank line.
    if (line.starts_with("  :") || line.find_first_not_of(" '\"\r") == 0)
      is_results = line.starts_with("  :results:") || line.starts_with("  :history:");
    if (!is_results) kept.append(line).append("\n");
  }
  return kept;
}

constexpr size_t kMaxMetadataBytes = size_t{8} << 20;

YAML::Node load_metadata(const std::string& path, const std::string& bytes) {
  std::string text = decode_text(bytes).value_or("");
  if (text.size() > kMaxMetadataBytes) text = without_results(text);
  if (text.size() > kMaxMetadataBytes)
    throw InputError(fmt::format("{} has more than {} apart from its results. Grade the class in parts.",
                                 path, byte_count(kMaxMetadataBytes)));
  return YAML::Load(text);
}

// Removes the fraction of a second: "2026-03-01 10:00:00.000000000 Z" becomes "2026-03-01 10:00:00Z".
std::string without_fraction(const std::string& time) {
  const size_t dot = time.find('.');
  if (dot == std::string::npos) return time;
  return time.substr(0, dot) +
         time.substr(std::min(time.find_first_not_of("0123456789 ", dot + 1), time.size()));
}

FilePlacement read_gradescope_entry(const std::string& folder, const YAML::Node& entry) {
  const auto text = [](const YAML::Node& node) {
    const auto plain = node.as<std::string>("");
    if (plain.empty() || !node.Tag().ends_with("binary")) return printable_line(plain);
    const std::vector<unsigned char> bytes =
        YAML::DecodeBase64(plain);  // Ruby may write a name with accents in base64
    return printable_line(std::string(bytes.begin(), bytes.end()));
  };
  FilePlacement placement{.attempt = text(entry[":created_at"])};
  placement.sent_at = without_fraction(placement.attempt);
  Words labels;
  for (const YAML::Node& one : entry[":submitters"]) {
    sheets::Person person{
        .full_name = text(one[":name"]), .email = text(one[":email"]), .student_id = text(one[":sid"])};
    if (one[":sid"].IsDefined() && one[":sid"].IsNull()) person.student_id.clear();
    labels.push_back(person.full_name + "_" + (person.student_id.empty() ? person.email : person.student_id));
    placement.people.push_back(std::move(person));
    if (labels.size() == 20) break;
  }
  placement.student = labels.empty() ? folder : join(labels, " + ");
  return placement;
}

}  // namespace

// Gradescope exports a submission_ID/ folder for each submission, and lists the owners in
// submission_metadata.yml.
Placements gradescope(const FileSet& files, const SubmissionRules& /*rules*/) {
  const auto metadata = std::ranges::min_element(files, {}, [](const auto& file) {
    return file_name(file.first) == kGradescopeMetadata ? file.first.size() : SIZE_MAX;
  });
  if (metadata == files.end() || file_name(metadata->first) != kGradescopeMetadata) return {};
  std::map<std::string, FilePlacement> owners;
  try {
    for (const auto& entry : load_metadata(metadata->first, metadata->second)) {
      const auto folder = entry.first.as<std::string>();
      owners[folder] = read_gradescope_entry(folder, entry.second);
    }
  } catch (const YAML::Exception& error) {
    throw InputError(
        fmt::format("{} cannot be read ({}), so there is no telling whose work is whose. Export it again.",
                    metadata->first, printable_line(error.what())));
  }
  Placements placements = by_component(files, [&](const std::string& name) -> std::optional<FilePlacement> {
    if (const auto owner = owners.find(name); owner != owners.end()) return owner->second;
    return std::nullopt;
  });
  placements[metadata->first] = {.is_record = true};
  return placements;
}

}  // namespace heapgrade::batch::download_formats
