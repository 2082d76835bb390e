// The parsers of what people send. Any exception but a refusal is a finding.
#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/assembly_edits.hpp"
#include "grader/core/compile/elf.hpp"
#include "grader/core/meter/assembly.hpp"
#include "grader/core/meter/instrument.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/functions.hpp"
#include "grader/core/submission/outline.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/core/trace/parse.hpp"
#include "grader/explain/lab_guess/guess_calls.hpp"
#include "grader/tools/mutations.hpp"
#include "grader/untrusted/translate/translate.hpp"
#include "server/batch/download.hpp"
#include "server/batch/gradebook.hpp"
#include "server/http/message.hpp"
#include "server/http/multipart.hpp"
#include "server/sheets/workbook.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {

// Whatever is read can be written, and reads back as the same requests.
void traces(std::string_view input) {
  guess_syntax(input);
  for (const auto syntax :
       {TraceSyntax::rep, TraceSyntax::weighted_rep, TraceSyntax::cells, TraceSyntax::numbered}) {
    std::optional<Trace> trace;
    or_refusal([&] { trace = parse_trace("t", std::string(input), syntax); });
    if (!trace) continue;
    for (const std::string& warning : trace->warnings) expect_printable(warning);
    for (const Op& op : trace->ops) expect(op.slot == kNoSlot || op.slot < trace->slot_count);
    if (std::ranges::none_of(trace->ops, &Op::makes_block)) continue;
    const Trace again = parse_trace("t", format_trace(*trace, syntax), syntax);
    expect(again.peak_bytes == trace->peak_bytes && again.settings == trace->settings);
  }
}

// The first line is the content type, and is also tried as a URL and as a form.
void multipart(std::string_view input) {
  const std::string_view first = take_until(input, '\n');
  or_refusal([&] { http::Request().set_target(first); });
  or_refusal([&] { http::parse_form(first); });
  http::Request{.headers = {{"cookie", std::string(first)}}}.cookie("session");
  or_refusal([&] {
    for (const http::FormPart& part : http::parse_multipart(first, input))
      expect(part.content.empty() ||
             (part.content.begin() >= input.begin() && part.content.end() <= input.end()));
  });
}

void plugins(std::string_view input) {
  or_refusal([&] { expect(inspect_plugin(std::string(input)).writable_bytes <= uint64_t{64} << 20); });
  or_refusal([&] { inspect_object(std::string(input)); });
}

void translation(std::string_view input) {
  try {
    for (const auto translate : {translate::translate_for_counting, translate::translate_for_logging})
      or_refusal([&] { translate(inspect_plugin(std::string(input)).image); });
  } catch (const Unmeterable& reason) {
    expect_printable(reason.what());
  }
}

void c_text(std::string_view input) {
  outline_of(input);
  if (const auto fit = explain::guess_calls(explain::survey_sources({{"a.c", std::string(input)}}))) {
    for (const auto& [key, value] : fit->changes) expect_printable(key + value);
  }
  for (const FunctionSpan& function : functions_in(input)) expect(function.first_line <= function.last_line);
  for (const tools::Mutation& mutation : tools::mutations_of(input, 8))
    expect(mutation.offset + mutation.length <= input.size());
}

void assembly(std::string_view input) {
  std::string adopted = with_constructors_deferred(input);
  pad_heap_array(adopted, 4096);
  for (const int bits : {32, 64}) {
    try {
      instrument(input, bits);
    } catch (const Unmeterable& reason) {
      expect_printable(reason.what());
    }
  }
}

// Each line is a file's path, up to a line "--". The rest is what each file holds, for an LMS's own records.
void lms_names(std::string_view input) {
  const size_t end = std::min(input.find("\n--\n"), input.size());
  const std::string content(input.substr(std::min(end + 4, input.size())));
  batch::DownloadFiles downloaded;
  for (std::string_view names = input.substr(0, end); !names.empty();) {
    const std::string path = printable_line(take_until(names, '\n'));
    if (!path.empty()) downloaded.files[path] = content;
  }
  const size_t given = downloaded.files.size();
  or_refusal([&] {
    const batch::Download download =
        batch::sort_download(std::move(downloaded), {.sources = {"mm.c"}}, batch::EarlierAttempts::kept);
    std::set<std::string> students;
    size_t accounted = download.unplaced.size();
    for (const batch::HandIn& hand_in : download.hand_ins) {
      expect(!hand_in.student.empty() && students.insert(hand_in.student).second);
      accounted += hand_in.files.size();
    }
    // These keep records of their own among the files.
    if (download.layout != "Blackboard" && download.layout != "Gradescope" &&
        download.layout != "Brightspace" && !content.starts_with("PK"))
      expect(accounted == given);
  });
}

void sheets(std::string_view input) {
  const std::vector<batch::Score> scores{{"one", {.full_name = "Student One", .lms_id = "11"}, 7, 10},
                                         {"two", {.login = "s2", .participant_id = "32"}, 0, 10}};
  for (const char* column : {"", "lab"})
    or_refusal(
        [&] { expect(batch::fill_gradebook({"s.csv", std::string(input)}, column, scores).filled <= 2); });
}

// The input is tried as it is, and then with a part on each line, since few changes to a zip get past its
// checksums.
void workbooks(std::string_view input) {
  or_refusal([&] { sheets::workbook_as_csv("w.xlsx", input); });
  FileSet parts;
  for (const char* path :
       {"workbook.xml", "_rels/workbook.xml.rels", "strings.xml", "styles.xml", "sheet.xml"})
    parts[std::string("xl/") + path] = take_until(input, '\n');
  sheets(write_archive(parts, ArchiveKind::zip));
}

}  // namespace heapgrade::fuzz
