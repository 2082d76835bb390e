#include <random>

#include "grader/core/compile/compile.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/explain/suspects/suspects.hpp"
#include "grader/explain/viewer/detail.hpp"
#include "tests/support/explained.hpp"

namespace heapgrade::test {
namespace {

// One trace, played on a watched build.
struct Watched {
  Watched(const std::string& lab_name, const FileSet& upload, const std::string& text)
      : lab(open_lab(lab_name)),
        sources(select_sources(lab.submission, upload)),
        trace(read_trace(lab, "trace", text)) {}

  Plugin build() {
    const Compiler compiler(lab, cache, {});
    return compiler.build_watched(sources, compiler.build(sources, 2)).value_or(Plugin{});
  }

  Lab lab;
  Sources sources;
  Trace trace;
  Cache cache;
  Plugin plugin = build();
  std::set<std::string> own_files{sources.units.front()};
  explain::CodeMap code{plugin, own_files, {}};
  std::vector<explain::SampleTrace> sample_traces{{&trace, trace.ops.size()}};
  std::vector<explain::AccessLog> access_logs =
      explain::log_sample_traces({lab, plugin}, sample_traces, code, 2);
};

const std::string kInquiryTrace =
    "a 0 100\na 1 200\na 2 300\na 3 50\nf 2\nf 1\na 4 280\na 5 280\nr 0 900\nf 3\nf 4\n";

const std::string kTagged =
    "the size is in 4 bytes at 4 bytes before the payload; there is a used bit; every block has a footer";

TEST(Layout, IsLearntForEachStyleAndNoSoundHeapIsCalledBroken) {
  const std::map<std::string, std::string> layouts{
      {"malloc-32", kTagged + "; free blocks are linked both ways, by pointers"},
      {"malloc-64", kTagged + "; free blocks are linked both ways, by offsets"},
      {"malloc-driver", kTagged},
      {"malloc-modern",
       "the size is in 8 bytes at 8 bytes before the payload; there are bits for used and preceding-used; "
       "free blocks have footers; free blocks are linked both ways, by pointers"},
      {"malloc-segment",
       "the size is in 4 bytes at 8 bytes before the payload; there is a used bit; free blocks are linked "
       "both ways, by pointers"}};
  for (const auto& [lab, file] : kStyles) {
    const Watched watched(lab, solution(lab, file), kInquiryTrace);
    const explain::FaultSearch search(watched.lab, watched.sample_traces, watched.access_logs, watched.code);
    EXPECT_EQ(explain::describe(search.layout().value_or(explain::Layout{})), layouts.at(lab));
    for (size_t i = 0; i < search.access_logs().size(); ++i) {
      EXPECT_FALSE(search.wrong_steps()[i]) << lab;
      EXPECT_FALSE(search.access_logs()[i].finding) << lab;
    }
  }
}

TEST(Layout, IsNotGuessedWhereAHeaderHoldsOnlyTheRequest) {
  FileSet upload = bump_with("FREE", "void mm_free(void* p) { ((int*)p)[-4] = 0; }");
  upload["bump.h"] = replace_once(upload["bump.h"], "8 + (size + 7) / 8 * 8", "16 + (size + 15) / 16 * 16");
  const Watched watched("malloc-64", upload, kInquiryTrace);
  EXPECT_FALSE(
      explain::FaultSearch(watched.lab, watched.sample_traces, watched.access_logs, watched.code).layout());
}

void damage(explain::AccessLog& access_log, std::mt19937_64& random) {
  std::vector<hg_event> log;
  log.reserve(access_log.events.size());
  for (const explain::Event& event : access_log.events) {
    log.push_back({static_cast<uint16_t>(event.kind), static_cast<uint16_t>(event.is_done), event.code,
                   event.address, event.value, event.size});
  }
  for (uint64_t edits = random() % 30; edits > 0; --edits) {
    hg_event& event = log[random() % log.size()];
    const hg_event other = log[random() % log.size()];
    const uint64_t number =
        std::array{random(), random() % 9, other.value, other.address, 0 - random() % 64}.at(random() % 5);
    const uint64_t field = random() % 6;
    if (field == 0) event.kind = static_cast<uint16_t>(number);
    if (field == 1) event.address = number;
    if (field == 2) event.value = number;
    if (field == 3) event.size = static_cast<uint32_t>(number);
    if (field == 4) event.is_done = 0;
    if (field == 5) event = other;
  }
  access_log.events.clear();
  access_log.calls.clear();
  explain::attach_log(log, access_log);
}

// The log is in the student's memory, so it may hold anything.
TEST(FaultSearch, SurvivesADamagedLog) {
  for (const char* omitted :
       {"    unlink_free(right);\n", "  BACK(p) = NULL;\n", "    STAMP(FOOT(rest), have - need, 0);\n"}) {
    Watched watched("malloc-64", macros_with(omitted, ""),
                    kInquiryTrace + "a 6 9000\na 7 200\nf 6\nf 7\nf 5\nf 0\na 8 9000\n");
    size_t explained = 0;
    for (uint64_t seed = 0; seed < 100; ++seed) {
      std::mt19937_64 random(seed);
      std::vector<explain::AccessLog> access_logs = watched.access_logs;
      for (explain::AccessLog& access_log : access_logs) damage(access_log, random);
      const explain::FaultSearch search(watched.lab, watched.sample_traces, std::move(access_logs),
                                        watched.code);
      const std::vector<Suspect> suspects = explain::name_suspects(search, watched.code);
      EXPECT_LE(suspects.size(), 3) << seed;
      for (const Suspect& suspect : suspects) EXPECT_EQ(printable(suspect.reason), suspect.reason) << seed;
      EXPECT_EQ(explain::heap_detail(search, watched.code, watched.sources.files).steps.size(),
                watched.access_logs[0].ops.size());
      explained += suspects.empty() ? 0 : 1;
    }
    EXPECT_GT(explained, 50) << omitted;
  }
}

}  // namespace
}  // namespace heapgrade::test
