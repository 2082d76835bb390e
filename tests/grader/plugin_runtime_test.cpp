// The runtime of C++ or Rust is not the student's code: it costs nothing, and it is not blamed.
#include "grader/core/compile/symbol_names.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/prebuilt.hpp"

namespace heapgrade::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* kTwoBlocks = "a 0 24\na 1 200\nf 0\nf 1\n";

std::string cxx_with(const std::string& top, const std::string& in_allocate = "") {
  const std::string first_line = "if (size > host_->heap_limit) return nullptr;";
  return top + "\n" +
         replace_once(source_file("examples/size_classes.cpp"), first_line, first_line + "\n" + in_allocate);
}

FileSet cxx_plugin(const std::string& source, Command flags = {}) {
  flags.insert(flags.end(), {"-shared", "-std=c++20", "-fvisibility=hidden"});
  return prebuilt(source, flags, "plugin.cpp");
}

// `in_allocate` goes on line 8.
std::string rust_with(const std::string& in_allocate, const std::string& at_end = "") {
  return R"(mod heapgrade_plugin;
use heapgrade_plugin::{Host, Plugin};
static mut HOST: *const Host = std::ptr::null();
unsafe extern "C" fn init(host: &'static Host) -> i32 { HOST = host; 0 }
unsafe extern "C" fn release(_: *mut u8) {}
unsafe extern "C" fn allocate(size: usize) -> *mut u8 { take(size) }
#[inline(never)] unsafe fn take(size: usize) -> *mut u8 {
  )" + in_allocate +
         R"(
  (*HOST).sbrk((size + 7) / 8 * 8).unwrap_or(std::ptr::null_mut())
}
#[no_mangle] pub extern "C" fn heapgrade_plugin_entry() -> &'static Plugin {
  static TABLE: Plugin = Plugin::new(init, allocate, release);
  &TABLE
}
)" + at_end;
}

std::string rejection_of(const FileSet& upload) {
  const Lab lab = open_lab("malloc-64");
  return grade_on(lab, upload, {read_trace(lab, "t", kTwoBlocks)}).message;
}

TEST(Runtime, AnUnusedIostreamCostsNothingAsSourceOrAsAPlugin) {
  for (const std::string bits : {"32", "64"}) {
    const Lab lab = open_lab("malloc-" + bits);
    const auto work = [&](const FileSet& upload) {
      return static_cast<double>(grade_one(lab, upload, kTwoBlocks).work.value_or(1'000'000));
    };
    const std::string with = cxx_with("#include <iostream>");
    EXPECT_NEAR(work({{"a.cpp", with}}), work({{"a.cpp", cxx_with("")}}), 60) << bits;
    EXPECT_NEAR(work(cxx_plugin(with, {"-m" + bits})), work(cxx_plugin(cxx_with(""), {"-m" + bits})), 60)
        << bits;
    EXPECT_LT(work({{"a.cpp", with}}), 1000);
  }
}

TEST(Runtime, IostreamTakesNoneOfALabsFewBytesOfStatics) {
  const Lab lab = open_lab("malloc-64", {"limits.statics=128"});
  const auto status_with = [&](int bytes) {
    const std::string source = "#include <iostream>\n#include \"heapgrade_plugin.h\"\nchar table[" +
                               std::to_string(bytes) +
                               "];\nconst heapgrade_plugin* heapgrade_plugin_entry() { return nullptr; }\n";
    return grade_on(lab, {{"a.cpp", source}}, {read_trace(lab, "t", kTwoBlocks)}).message;
  };
  EXPECT_THAT(status_with(128), HasSubstr("returned NULL"));
  EXPECT_THAT(status_with(200), HasSubstr("this lab allows 128 bytes"));
}

TEST(Runtime, PrintingIsChargedForInEachLanguage) {
  const Lab lab = open_lab("malloc-64");
  const std::string cxx = cxx_with("#include <iostream>", "std::cout << \"size \" << size << std::endl;");
  for (const FileSet& upload : {FileSet{{"a.cpp", cxx}}, cxx_plugin(cxx),
                                prebuilt_rust(rust_with(R"(println!("size {} {}", size, 1.5);)"), {"-O"})}) {
    const TraceResult result = grade_one(lab, upload, kTwoBlocks);
    EXPECT_THAT(result.flags, IsEmpty());
    EXPECT_THAT(result.output, HasSubstr("size 200"));
    EXPECT_GT(result.work, 500);
  }
}

TEST(Runtime, TheFlagNamesTheOneLibraryFunctionThatWasCalled) {
  const std::string source = cxx_with(
      "#include <cstdlib>", "if (size == 5) qsort(this, 0, 1, nullptr);\ndelete *new char* volatile();");
  for (const FileSet& upload : {FileSet{{"a.cpp", source}}, cxx_plugin(source)})
    EXPECT_THAT(grade_one(open_lab("malloc-64"), upload, kTwoBlocks).flags,
                ElementsAre(HasSubstr("calls operator new(")));
}

TEST(Runtime, AnUnoptimisedRustBuildIsGradedButItsOwnLargeTableIsRefused) {
  const TraceResult result = grade_one(open_lab("malloc-modern", {"heap.alignment=8"}),
                                       prebuilt_rust(rust_with(""), {"-g"}), kTwoBlocks);
  EXPECT_EQ(result.verdict, Verdict::pass);
  EXPECT_TRUE(result.work);
  EXPECT_THAT(
      rejection_of(
          prebuilt_rust(rust_with("TABLE[size] = 1;", "static mut TABLE: [u8; 20480] = [0; 20480];"), {})),
      HasSubstr("allows 4 KiB. Keep the allocator's data in the heap. The largest is `TABLE`, with 20 KiB."));
}

TEST(Runtime, RelocatedConstantsAreNotVariablesUnlessTheyStayWritable) {
  const std::string source =
      "const char* const names[3000] = {\"a\"};\n" + source_file("examples/free_list.c");
  EXPECT_EQ(rejection_of(prebuilt(source, {"-shared"})), "");
  EXPECT_THAT(rejection_of(prebuilt(source, {"-shared", "-Wl,-z,norelro"})), HasSubstr("allows 4 KiB"));
}

TEST(Runtime, APanicIsACrashAtTheStudentsLineHoweverItWasBuilt) {
  const std::string source =
      rust_with("let classes = [1, 2, 3]; if classes[size / 32] == 0 { return 8 as *mut u8; }");
  for (const Command& flags :
       std::vector<Command>{{"-g"}, {"-O", "-g", "-Cpanic=abort"}, {"-O", "-Cstrip=symbols"}}) {
    const TraceResult result = grade_one(open_lab("malloc-64"), prebuilt_rust(source, flags), kTwoBlocks);
    const Failure failure = failure_of(result);
    const SourceLocation place = failure.location.value_or(SourceLocation{});
    EXPECT_EQ(result.verdict, Verdict::crash) << flags.back();
    EXPECT_EQ(failure.message, "Your code panicked: index out of bounds: the len is 3 but the index is 6");
    EXPECT_EQ(place.file + ":" + std::to_string(place.line), "plugin.rs:8") << flags.back();
    if (flags.front() == "-g") {
      EXPECT_EQ(place.function + formats::describe_callers(failure.callers),
                "takeCalled from allocate (plugin.rs:6).");
    }
  }
}

TEST(Runtime, AnUncaughtExceptionOrAbortIsACrashAtTheStudentsLine) {
  for (const auto& [line, message] : std::map<std::string, std::string>{
           {"stacks_.at(size) = nullptr;",
            "Your code threw std::out_of_range, and nothing caught it: array::at"},
           {"if (size > 99) throw 7;", "Your code threw int, and nothing caught it."},
           {"try { throw 7; } catch (int) {} if (size > 99) std::abort();", "Your code called abort."}}) {
    // The exception unwinds the stack as far as the function that may not throw.
    const std::string source =
        replace_once(cxx_with("#include <cstdlib>", line), "(size_t size) { return heap",
                     "(size_t size) noexcept { return heap");
    const FileSet upload{{"plugin.cpp", source}};
    for (const FileSet& sent : {upload, cxx_plugin(source, {"-O0", "-g"})}) {
      const Failure failure = failure_of(grade_one(open_lab("malloc-64"), sent, kTwoBlocks));
      const SourceLocation place = failure.location.value_or(SourceLocation{});
      EXPECT_THAT(failure.message, HasSubstr(message));
      EXPECT_EQ(line_at(upload, place), line);
      // In optimised code, addr2line names a function without linkage after the one that it was inlined into.
      if (sent != upload) {
        EXPECT_EQ(place.function, "SizeClasses::allocate");
      }
    }
  }
}

TEST(Runtime, NamesAreThoseThatTheStudentWrote) {
  for (const auto& [demangled, name] : std::map<std::string, std::string>{
           {"place.isra.0", "place"},
           {"(anonymous namespace)::Heap<8ul, std::pair<int, int> >::merge(Block*) const [clone .cold]",
            "Heap::merge"},
           {"unsigned long my_heap::round_up<16>(unsigned long)", "round_up"},
           {"Heap::operator[](unsigned long)", "Heap::operator[]"},
           {"Block::operator<(Block const&) const", "Block::operator<"},
           {"Block::operator->()", "Block::operator->"},
           {"entry::{lambda()#1}::operator()() const::{lambda(void*)#2}::_FUN(void*)", "entry::lambda"},
           {"plugin::merge", "merge"},
           {"<plugin::Heap as core::ops::drop::Drop>::drop", "Heap::drop"},
           {"<plugin::Heap<u8>>::take", "Heap::take"},
           {"plugin::find_fit::{{closure}}", "find_fit::lambda"},
           {"<<>>::", "<<>>::"}})
    EXPECT_EQ(short_name(demangled), name);
}

TEST(Runtime, AdviceSaysAboutWhatAMissingFlagIsWorth) {
  const Lab lab = open_lab("malloc-64", {"part.speed.full_at=2"});
  const std::vector<Trace> traces = public_traces(lab);
  const FileSet source{{"mm.c", "#define static\n" + lab.folder("reference").at("mm.c")}};
  const auto graded_with = [&](const Command& flags) {
    return grade_on(lab, prebuilt_with_adapter(lab, source, flags), traces, true);
  };
  const Report best = graded_with({});
  EXPECT_THAT(formats::to_text(best, false), Not(HasSubstr("-fvisibility")));
  for (const auto& [flag, remedy] : std::map<std::string, std::string>{
           {"-fvisibility=default", "with -fvisibility=hidden"}, {"-O0", "with -O2"}}) {
    const Report report = graded_with({flag});
    ASSERT_FALSE(report.advice.empty()) << flag;
    EXPECT_THAT(report.advice.front().message, HasSubstr(remedy));
    EXPECT_NEAR(report.advice.front().points, best.score - report.score, 2) << flag;
  }
}

}  // namespace
}  // namespace heapgrade::test
