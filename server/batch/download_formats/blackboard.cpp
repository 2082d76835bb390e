#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// The details of one attempt, from the .txt receipt that Blackboard includes with it.
struct Receipt {
  sheets::Person person;
  std::map<std::string, std::string> original_names;
};

Receipt read_receipt(const std::string& bytes) {
  Receipt receipt;
  const std::string text = decode_text(bytes).value_or("");
  std::string original;
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view line = take_until(rest, '\n');
    const std::string_view key = trim(take_until(line, ':'));
    const std::string value = printable_line(trim(line), 1024);
    const size_t bracket = value.rfind('(');
    // Only the first "Name" line is used, because a student's comment later in the file could imitate it.
    if (key == "Name" && receipt.person.login.empty() && bracket != std::string::npos &&
        value.ends_with(')')) {
      receipt.person = {.full_name = std::string(trim(value.substr(0, bracket))),
                        .login = value.substr(bracket + 1, value.size() - bracket - 2)};
    }
    if (key == "Original filename") original = value;
    if (key == "Filename") receipt.original_names[value] = original;
  }
  return receipt;
}

}  // namespace

// Blackboard names a file Assignment_USERNAME_attempt_YYYY-MM-DD-HH-MM-SS_file. The assignment and the
// username may both contain underscores, so the username is taken from the attempt's receipt where possible.
Placements blackboard(const FileSet& files, const SubmissionRules& /*rules*/) {
  constexpr std::string_view kMark = "_attempt_";
  constexpr size_t kTimeLength = 19;
  std::map<std::string, Receipt> receipts;
  for (const auto& [path, content] : files) {
    const std::string name = std::filesystem::path(path).filename();
    const size_t mark = name.find(kMark);
    if (mark != std::string::npos && name.ends_with(".txt") &&
        name.size() == mark + kMark.size() + kTimeLength + 4)
      receipts[name.substr(0, name.size() - 4)] = read_receipt(content);
  }
  return by_component(files, [&](const std::string& name) -> std::optional<FilePlacement> {
    const size_t mark = name.find(kMark);
    const size_t end = mark + kMark.size() + kTimeLength;
    if (mark == std::string::npos || name.size() <= end) return std::nullopt;
    const std::string time = name.substr(mark + kMark.size(), kTimeLength);
    if (time.find_first_not_of("0123456789-") != std::string::npos) return std::nullopt;

    Receipt& receipt = receipts[name.substr(0, end)];
    const std::string front = name.substr(0, mark);
    if (receipt.person.login.empty() || !front.ends_with("_" + receipt.person.login))
      receipt.person = {.login = front.substr(front.rfind('_') + 1)};
    FilePlacement placement{.student = receipt.person.login,
                            .people = {receipt.person},
                            .is_record = name[end] != '_',
                            .attempt = time,
                            .sent_at = fmt::format("{} {}:{}:{}", time.substr(0, 10), time.substr(11, 2),
                                                   time.substr(14, 2), time.substr(17))};
    if (name[end] == '_') placement.file = receipt.original_names[name];
    if (name[end] == '_' && placement.file.empty()) placement.file = name.substr(end + 1);
    return placement;
  });
}

}  // namespace heapgrade::batch::download_formats
