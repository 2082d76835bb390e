// Both sides of the limits in docs/administrators/limits.md. Those of time and of HTTP are in
// strain_test.cpp, those of an LMS in lms_limits_test.cpp, and those past which something is only left out in
// left_out_test.cpp.
#include <fmt/core.h>
#include <sys/resource.h>

#include "grader/core/compile/elf.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/core/trace/parse.hpp"
#include "server/batch/download.hpp"
#include "server/course/model/installation.hpp"
#include "server/http/multipart.hpp"
#include "server/operations/assignments.hpp"
#include "server/operations/table.hpp"
#include "tests/support/changing.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

namespace fs = std::filesystem;
constexpr size_t kMiB = size_t{1} << 20;

struct Limit {
  const char* name;
  size_t most;
  const char* says;
  void (*attempt)(size_t n);  // throws InputError
};

void PrintTo(const Limit& limit, std::ostream* out) {
  *out << limit.name;
}

std::string times(size_t count, const std::string& text) {
  std::string all;
  all.reserve(count * text.size());
  while (count-- > 0) all += text;
  return all;
}

FileSet numbered(size_t count, const std::string& suffix, const std::string& content) {
  FileSet files;
  for (size_t i = 0; i < count; ++i) files[std::to_string(i) + suffix] = content;
  return files;
}

std::string tar(const FileSet& files) {
  return write_archive(files, ArchiveKind::tar);
}

void select(const FileSet& files) {
  select_sources({.sources = {"mm.c"}, .helpers = true}, files);
}

void read_logins(const std::string& text) {
  sheets::read_sheet(
      {"s.csv", text}, [](const sheets::Sheet& sheet) { return sheet.column({"login"}).has_value(); },
      "a login");
}

FileSet workbook_with(const std::string& rows) {
  return {{"xl/workbook.xml", "<w><sheets><sheet id='a'/></sheets></w>"},
          {"xl/_rels/workbook.xml.rels", "<r><r Id='a' Target='s.xml'/></r>"},
          {"xl/s.xml", "<w><sheetData><row><c><v>login</v></c></row>" + rows + "</sheetData></w>"}};
}

void read_workbook(const FileSet& parts) {
  read_logins(write_archive(parts, ArchiveKind::zip));
}

void set_work(const std::string& key, size_t work) {
  open_lab("malloc-64", {fmt::format("limits.{}={}", key, work)});
}

void read_form(const std::string& boundary, const std::string& parts) {
  http::parse_multipart("multipart/form-data; boundary=" + boundary, parts + "--" + boundary + "--");
}

const std::string kPartHead = "Content-Disposition: form-data; name=a\r\n";

void must_pass(const std::string& setting, const std::string& in_init) {
  const TraceResult result = grade_one(
      open_lab("malloc-64", {setting}),
      bump_with("INIT", "#include <stdlib.h>\nint mm_init(void) { " + in_init + " return 0; }"), "a 0 8\n");
  if (result.verdict != Verdict::pass) throw InputError(failure_of(result).message);
}

// As the student s, or an instructor, in a new course that has the assignment lab.
void call(const std::string& operation, const operations::Fields& fields, size_t repeats = 1) {
  const Scratch folder;
  course::Installation::create(store::Location::in_folder(folder.path()));
  course::Installation installation(store::Location::in_folder(folder.path()));
  course::Course& course = installation.first();
  add_assignment_to(course, "lab", "boundary-tags", {{"team_size", "2"}, {"due", "2037-01-01"}});
  add_user_to(course, {.name = "s"});
  const course::Caller caller{
      add_user_to(course, {.name = "i", .role = course::Role::instructor, .is_admin = true})};
  operations::Input input{fields};
  if (operations::operation(operation).path.find("{assignment}") != std::string::npos)
    input.fields.emplace("assignment", "lab");
  if (operation == "submissions.add") input.files.push_back({"file", "stgalloc.c", "int x;"});
  while (repeats-- > 0) operations::invoke(course, caller, operations::operation(operation), input);
}

std::string xs(size_t count) {
  std::string text(count, 'x');
  return text;
}

const auto kLimits = std::to_array<Limit>({
    {"upload_bytes", 16 * kMiB, "at most 16 MiB", [](size_t n) { FileSet upload{{"a", "x"}}; add_to_upload(upload, "b", xs(n - 1)); }},
    {"upload_files", 5000, "5000 files", [](size_t n) { FileSet upload = numbered(n - 1, "", ""); add_to_upload(upload, "b", ""); }},
    {"source_bytes", kMiB, "larger than 1 MiB", [](size_t n) { select({{"mm.c", xs(n)}}); }},
    {"source_files", 64, "more than 64 source files", [](size_t n) {
       FileSet files = numbered(n - 1, ".h", "");
       for (size_t i = 0; i + 1 < n; ++i) files["mm.c"] += fmt::format("#include \"{}.h\"\n", i);
       select(files);
     }},
    {"helper_files", 16, "more than 16 further", [](size_t n) { FileSet files = numbered(n, ".c", "int x;"); files["mm.c"] = "x"; select(files); }},
    {"source_name", 200, "cannot be used as a file name", [](size_t n) { select({{xs(n - 2) + ".c", "x"}}); }},
    {"plugin_mib", 63, "more than 64 MiB", [](size_t n) {
       const Scratch folder;
       run({"gcc", "-shared", "-o", folder.path("p.so"), folder.write("p.c", fmt::format("char big[{} << 20]; void heapgrade_plugin_entry() {{}}", n))});
       inspect_plugin(read_file(folder.path("p.so"), kMiB));
     }},
    {"answer_operations", 200, "at most 200 operations", [](size_t n) {
       const Lab lab = open_lab("boundary-tags");
       FileSet upload = lab.folder("reference");
       upload[lab.exercises.at(0).file] = times(n, "a 1\n");
       const std::string report = to_json(grade_on(lab, upload, {read_trace(lab, "t", "a 1\n")}));
       if (report.find("An answer may have") != std::string::npos) throw InputError(report);
     }},
    {"archive_entries", 5000, "more than 5000 files", [](size_t n) { unpack_archives({{"a.tar", tar(numbered(n, "", ""))}}); }},
    {"archive_hidden_entries", 50'000, "more than 50000 files", [](size_t n) { unpack_archives({{"a.tar", tar(numbered(n, "/.git", ""))}}); }},
    {"archive_linked_bytes", 32 * kMiB - 2048, "links in what was sent stand for more than", [](size_t n) { unpack_archives({{"a.tar", tar({{"a", xs(n)}})}, {"b", link_content("a.tar/a")}}); }},
    {"archive_link_chain", 8, "mm.c is a link", [](size_t n) {
       FileSet files{{"0", "int x;"}, {"mm.c", link_content(std::to_string(n - 1))}};
       while (--n > 0) files[std::to_string(n)] = link_content(std::to_string(n - 1));
       select(unpack_archives(files));
     }},
    {"archives_unreadable", 3, "cannot be read", [](size_t n) { FileSet files = numbered(n, ".zip", "PK\3\4"); files["mm.c"] = "x"; unpack_archives({{"a.tar", tar(files)}}); }},
    {"archive_bytes", 64 * kMiB, "more than 64 MiB", [](size_t n) { unpack_archives({{"a.tar", tar({{"a", xs(n)}})}}); }},
    {"archive_path", 1024, "over 1024 bytes", [](size_t n) { unpack_archives({{"a.tar", tar({{xs(n), ""}})}}); }},
    {"archive_depth", 3, "inside 3 other", [](size_t n) {
       FileSet files{{"mm.c", "x"}};
       while (n-- > 0) files = {{"a.tar", tar(files)}};
       unpack_archives(files);
     }},
    {"download_files", 100'000, "more than 100000 files", [](size_t n) { batch::unpack_download("a.tar", tar(numbered(n, "", ""))); }},
    {"download_bytes", 1024 * kMiB, "1 GiB", [](size_t n) {
       const Scratch folder;
       fs::resize_file(folder.write("big", ""), n);
       batch::unpack_download("a.tar", run({"tar", "cSf", "-", "-C", folder.path(), "big"}).out);
     }},
    {"trace_operations", 12'000'000, "more than 12000000", [](size_t n) { parse_trace("t", times(n, "f 0\n"), TraceSyntax::rep); }},
    {"trace_request", (size_t{1} << 56) - 1, "the size must be", [](size_t n) { parse_trace("t", fmt::format("a 0 {}", n), TraceSyntax::rep); }},
    {"trace_titles", 3, "unknown operation", [](size_t n) { parse_trace("t", times(n, "title\n") + "a 0 1", TraceSyntax::rep); }},
    {"trace_bytes", 256 * kMiB, "256 MiB", [](size_t n) {
       const Scratch folder;
       const Finished checked = heapgrade({"trace", "check", folder.write("t.rep", "a 0 1\n#" + xs(n - 7))});
       if (checked.status != 0) throw InputError(checked.err + checked.out);
     }},
    {"recipe_operations", 11'999'000, "ops must be", [](size_t n) { check_recipe({.ops = n}); }},
    {"sheet_bytes", 8 * kMiB, "8 MiB", [](size_t n) { read_logins("login\n" + xs(n - 6)); }},
    {"sheet_cells", 2'000'000, "2000000 cells", [](size_t n) { read_logins("login\n" + times(n - 1, "x\n")); }},
    {"workbook_unpacked", 16 * kMiB, "16 MiB", [](size_t n) {
       FileSet parts = workbook_with("");
       for (const auto& [path, content] : parts) n -= content.size();
       parts["xl/s.xml"].append(n, ' ');
       read_workbook(parts);
     }},
    {"workbook_entries", 5000, "more than 5000 entries", [](size_t n) { FileSet parts = workbook_with(""); parts.merge(numbered(n - parts.size(), "", "")); read_workbook(parts); }},
    {"workbook_rows", 2'000'000, "2000000 cells", [](size_t n) { read_workbook(workbook_with(fmt::format("<row r='{}'><c><v>x</v></c></row>", n))); }},
    {"workbook_text", 8 * kMiB, "8 MiB", [](size_t n) { read_workbook(workbook_with("<row><c t='str'><v>" + xs(n - 7) + "</v></c></row>")); }},
    {"number_bytes", 40, "must be a number", [](size_t n) { course::parse_points("1." + times(n - 2, "0"), "points", "points", 0, 1); }},
    {"gradescope_results_mib", 256, "larger than 256 MiB", [](size_t n) {
       const Scratch folder;
       fs::resize_file(folder.write("submission_metadata.yml", ""), n * kMiB);
       for (const batch::Unplaced& each : batch::read_download_files(folder.path()).unplaced) throw InputError(each.reason);
     }},
    {"gradescope_metadata_mib", 7, "apart from its results", [](size_t n) { batch::sort_download({{{"submission_metadata.yml", "#" + xs(n * kMiB)}}}, {.sources = {"mm.c"}}); }},
    {"sheet_titles", 49, "no header row", [](size_t n) { read_logins(times(n, "x\n") + "login\n"); }},
    {"lab_bytes", 64 * kMiB, "64 MiB", [](size_t n) {
       const Scratch folder;
       const auto used = fs::file_size(folder.write("lab.toml", "format = 1\nname = 'x'\nbase = 'malloc-64'\n"));
       fs::resize_file(folder.write("big", ""), n - used);
       open_lab(folder.path());
     }},
    {"lab_bases", 4, "more than 4 deep", [](size_t n) {
       const Scratch folder;
       for (size_t i = 0; i < n; ++i)
         folder.write(fmt::format("{}/lab.toml", i), fmt::format("format = 1\nname = 'x'\nbase = '{}'\n", i + 1 == n ? "malloc-32" : fmt::format("../{}", i + 1)));
       open_lab(folder.path("0"));
     }},
    {"operation_work", 1'000'000'000'000, "to 1000000000000", [](size_t n) { set_work("operation_work", n); }},
    {"mean_work", 1'000'000'000'000, "to 1000000000000", [](size_t n) { set_work("mean_work", n); }},
    {"trace_work", 1'000'000'000'000, "to 1000000000000", [](size_t n) { set_work("trace_work", n); }},
    {"form_parts", 200, "more than 200 parts", [](size_t n) { read_form("b", times(n, "--b\r\n" + kPartHead + "\r\n\r\n")); }},
    {"form_boundary", 70, "boundary", [](size_t n) { read_form(xs(n), "--" + xs(n) + "\r\n" + kPartHead + "\r\n\r\n"); }},
    {"form_part_head_kib", 7, "head", [](size_t n) { read_form("b", "--b\r\n" + kPartHead + "X: " + xs(n << 10) + "\r\n\r\n\r\n"); }},
    {"heap_bytes", 65536, "64 KiB", [](size_t n) { must_pass("heap.limit=64 KiB", fmt::format("mem_sbrk({} - 16);", n)); }},
    {"stack_halves", 1, "stack", [](size_t n) { must_pass("limits.stack=512 KiB", fmt::format("volatile char a[{} * 300000]; for (int i = sizeof a; i-- > 0;) a[i] = 0;", n)); }},
    {"libc_mib", 1, "C library's malloc", [](size_t n) { must_pass("limits.libc=1 MiB", fmt::format("void* volatile p = malloc({} << 20);", n)); }},
    {"resident_halves", 1, "8 MiB", [](size_t n) { must_pass("limits.resident=8 MiB", fmt::format("memset(mem_sbrk({0} << 20), 1, {0} << 20);", n * 7)); }},
    {"user_name", 100, "100 bytes", [](size_t n) { call("users.add", {{"name", xs(n)}}); }},
    {"user_detail", 200, "200 bytes", [](size_t n) { call("users.add", {{"name", "x"}, {"section", xs(n)}}); }},
    {"nickname", 40, "40 bytes", [](size_t n) { call("me.set", {{"nickname", xs(n)}}); }},
    {"token_label", 60, "60 bytes", [](size_t n) { call("tokens.add", {{"user", "i"}, {"label", xs(n)}}); }},
    {"password_bytes", 256, "256 bytes", [](size_t n) { call("me.password", {{"password", xs(n)}}); }},
    {"slack", 1440, "to 1440", [](size_t n) { course::read_rules({{"slack_minutes", std::to_string(n)}}, {}); }},
    {"copy_days", 3660, "to 3660", [](size_t n) { operations::days_later(std::to_string(n)); }},
    {"criteria", 200, "200 criteria", [](size_t n) { call("criteria.set", {{"item", "adjustment"}, {"points", "1"}, {"text", "x"}}, n); }},
    {"criterion_text", 300, "300 bytes", [](size_t n) { call("criteria.set", {{"item", "adjustment"}, {"points", "1"}, {"text", xs(n)}}); }},
    {"criterion_points", 10'000, "to 10000", [](size_t n) { call("criteria.set", {{"item", "adjustment"}, {"points", std::to_string(n)}, {"text", "x"}}); }},
    {"excuse_reason", 200, "200 bytes", [](size_t n) { call("grades.excuse", {{"user", "s"}, {"reason", xs(n)}}); }},
    {"extra_grace", 365, "to 365", [](size_t n) { call("users.set", {{"user", "s"}, {"extra_grace_days", std::to_string(n)}}); }},
    {"course_name", 64, "64", [](size_t n) { course::check_name_for_urls(xs(n), "A course's"); }},
    {"courses", 1000, "1000 courses", [](size_t n) {
       const Scratch folder;
       course::Installation::create(store::Location::in_folder(folder.path()));
       course::Installation installation(store::Location::in_folder(folder.path()));
       installation.database().write([&](store::Connection&) { while (--n > 0) installation.add_course(std::to_string(n), [](course::Course&) {}); });
     }},
    {"own_tokens", 100, "100 tokens", [](size_t n) { call("tokens.add", {{"user", "i"}}, n); }},
    {"team_name", 120, "120 bytes", [](size_t n) { call("teams.set", {{"user", "s"}, {"team", xs(n)}}); }},
    {"extension_reason", 200, "200 bytes", [](size_t n) { call("extensions.set", {{"user", "s"}, {"days", "1"}, {"reason", xs(n)}}); }},
    {"comment", 10'000, "10000 bytes", [](size_t n) { call("marks.set", {{"user", "s"}, {"item", "adjustment"}, {"points", "1"}, {"comment", xs(n)}}); }},
    {"setting", 300, "300 bytes", [](size_t n) { call("course.set", {{"title", xs(n)}}); }},
    {"idempotency_key", 255, "255 bytes", [](size_t n) { call("submissions.add", {{"idempotency_key", xs(n)}}); }},
    {"commit", 64, "commit", [](size_t n) { call("submissions.add", {{"commit", times(n, "a")}}); }},
    {"waiting", 100, "100 in the queue", [](size_t n) { call("submissions.add", {}, n); }},
});

class Limits : public testing::TestWithParam<Limit> {};

// In a child, under a cap on memory and processor time.
TEST_P(Limits, TakeTheMostAndRefuseOneMore) {
  const auto both_sides = [&limit = GetParam()] {
    const rlimit memory{1024 * kMiB, RLIM_INFINITY};
    const rlimit seconds{kSanitized ? 200 : 30, RLIM_INFINITY};
    if (!kSanitized) setrlimit(RLIMIT_DATA, &memory);
    setrlimit(RLIMIT_CPU, &seconds);
    fmt::print(stderr, "{}; ", refusal([&] { limit.attempt(limit.most); }));
    fmt::print(stderr, "{}", refusal([&] { limit.attempt(limit.most + 1); }));
    std::_Exit(0);
  };
  EXPECT_EXIT(both_sides(), testing::ExitedWithCode(0),
              testing::Matcher<const std::string&>(
                  testing::AllOf(testing::StartsWith("(accepted); "), HasSubstr(GetParam().says))));
}

INSTANTIATE_TEST_SUITE_P(Stated, Limits, testing::ValuesIn(kLimits),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace heapgrade::test
