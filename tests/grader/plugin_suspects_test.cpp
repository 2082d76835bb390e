// A prebuilt plugin gets suspects and the word-by-word view, as its source does.
#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/explain/viewer/view.hpp"
#include "grader/formats/text.hpp"
#include "tests/support/explained.hpp"
#include "tests/support/prebuilt.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

FileSet forgets_a_subtraction(const Lab& lab) {
  return reference_with(lab, "mm.c", "(at(b, size), room - size)", "(at(b, size), room)");
}

TEST(PluginSuspects, AWritePastTheHeapIsNamedAsInSource) {
  for (const char* name : {"malloc-32", "malloc-64"}) {
    const Lab lab = open_lab(name);
    const FileSet source = forgets_a_subtraction(lab);
    const Suspect wanted = first_suspect(explained(lab, source));
    ASSERT_EQ(wanted.function, "use_front");
    for (const char* compiler : {"gcc", "clang"}) {
      const Suspect found =
          first_suspect(explained(lab, prebuilt_with_adapter(lab, source, {"-O0", "-g"}, compiler)));
      EXPECT_EQ(formats::describe(found), formats::describe(wanted)) << name << " " << compiler;
    }
    // These functions are inlined, but the debugging information still tells them apart.
    const Report optimised = explained(lab, prebuilt_with_adapter(lab, source, {"-g"}));
    EXPECT_NE(place_among_suspects(optimised, "use_front"), 0) << formats::to_text(optimised, false);
  }
}

TEST(PluginSuspects, WithoutDebuggingInformationTheyAreFunctions) {
  const Lab lab = open_lab("malloc-64");
  const Report report = explained(lab, prebuilt_with_adapter(lab, forgets_a_subtraction(lab), {"-O0"}));
  EXPECT_THAT(formats::to_text(report, false), HasSubstr("Suspect: use_front, in operation 1"));
  EXPECT_THAT(first_suspect(report).reason, HasSubstr("In add_free_block, it wrote to heap+"));
  EXPECT_EQ(Json::parse(to_json(report))["suspects"][0]["file"], "");

  const Report stripped =
      explained(lab, prebuilt_with_adapter(lab, forgets_a_subtraction(lab), {"-O0", "-s"}));
  EXPECT_THAT(first_suspect(stripped).function, HasSubstr("the function at 0x"));
}

TEST(PluginSuspects, AStoreThatRustsLibraryMakesIsPutDownToItsCaller) {
  const std::string source = R"(mod heapgrade_plugin;
use heapgrade_plugin::{Host, Plugin};
static mut HOST: *const Host = std::ptr::null();
unsafe extern "C" fn init(host: &'static Host) -> i32 { HOST = host; 0 }
unsafe extern "C" fn release(_: *mut u8) {}
unsafe extern "C" fn allocate(size: usize) -> *mut u8 {
  let size = (size + 7) / 8 * 8;
  let block = (*HOST).sbrk(size).unwrap();
  block.add(size).cast::<usize>().write(size);
  block
}
#[no_mangle] pub extern "C" fn heapgrade_plugin_entry() -> &'static Plugin {
  static TABLE: Plugin = Plugin::new(init, allocate, release);
  &TABLE
})";
  for (const Command& flags : std::vector<Command>{{"-g"}, {"-g", "-O"}}) {
    const Report report = explained(open_lab("malloc-64"), prebuilt_rust(source, flags), "a 0 24\n");
    ASSERT_FALSE(report.suspects.empty()) << formats::to_text(report, false);
    EXPECT_EQ(formats::describe(report.suspects[0].location()), "plugin.rs:9 in allocate");
    EXPECT_EQ(report.suspects[0].reason, "It wrote to heap+24, past the end of the 24-byte heap.");
  }
}

TEST(PluginSuspects, TheViewerLearnsTheSameLayoutAndDrawsTheSameBlocks) {
  const Lab lab = open_lab("malloc-32");
  const std::vector<Trace> traces{
      read_trace(lab, "t", "a 0 100\na 1 200\na 2 300\nf 1\nr 0 900\nf 2\nf 0\n")};
  Cache cache;
  const auto detail_of = [&](const FileSet& upload) {
    const Report report = grade_on(lab, upload, traces);
    return Json::parse(explain::view_heaps(lab, traces, upload, report, {"t"}, {cache, 1}).at(0))["detail"];
  };
  const FileSet source{{"mm.c", source_file("tests/labs/malloc-32/macros.c")}};
  const Json wanted = detail_of(source);
  ASSERT_TRUE(wanted.contains("layout"));
  for (const char* optimisation : {"-O0", "-O2"}) {
    const Json found = detail_of(prebuilt_with_adapter(lab, source, {optimisation, "-g"}));
    EXPECT_EQ(found["layout"], wanted["layout"]) << optimisation;
    EXPECT_EQ(found["lines"][0]["file"], "mm.c");
    for (size_t op = 0; op < wanted["steps"].size(); ++op)
      EXPECT_EQ(found["steps"][op]["blocks"], wanted["steps"][op]["blocks"]) << optimisation << " " << op;
  }
}

// Logging must change no register: not the flags, nor those of SSE, nor what lies just below the stack
// pointer.
TEST(PluginSuspects, LoggingChangesNothingThatTheCodeDoes) {
  const FileSet source = bump_with("FREE", R"(#include <stdlib.h>
    struct pair { double low, high; };
    static volatile struct pair kept = {1.5, 2.5};
    void mm_free(void* p) {
      double sum = 0;
      for (int i = 0; i < 4; i++) sum += i % 2 ? kept.low * i : kept.high;
      size_t count = 24;
      void* to = p;
      __asm__ volatile("rep stosb" : "+D"(to), "+c"(count) : "a"(7) : "memory");
      if (sum != 11 || ((char*)p)[23] != 7) abort();
      ((volatile char*)mem_heap_hi())[1] = 1; })");
  for (const char* name : {"malloc-32", "malloc-64"}) {
    const Lab lab = open_lab(name);
    const Report report = explained(lab, prebuilt_with_adapter(lab, source, {"-g"}), "a 0 24\nf 0\n");
    EXPECT_THAT(line_at(source, first_suspect(report).location()), HasSubstr("mem_heap_hi())[1] = 1"))
        << formats::to_text(report, false);
  }
}

}  // namespace
}  // namespace heapgrade::test
