// Archives and binaries are read by a helper in the sandbox, whose death or lies do the server no harm.
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/submission/archive.hpp"
#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

class Unpacker : public Served {
 protected:
  // Starts a copy of the program whose unpacker is made from this C.
  void start_with_unpacker(const std::string& source) {
    std::filesystem::create_directory(scratch.path("copy"));
    for (const std::string part : {"/heapgrade", "/helpers", "/labs"})
      ASSERT_EQ(run({"cp", "-a", BUILD_DIR + part, scratch.path("copy")}).status, 0);
    const std::string helper = scratch.path("copy/helpers/heapgrade-unpack");
    ASSERT_EQ(run({"gcc", scratch.write("helper.c", source), "-o", helper}).status, 0);
    ASSERT_EQ(run({"chmod", "755", helper}).status, 0);
    server = std::make_unique<Process>(Command{scratch.path("copy/heapgrade"), "serve", "--listen",
                                               "127.0.0.1:0", "--data", scratch.path("data")});
    url = url_of(*server);
  }

  Json submit(const std::string& token, const std::string& file) const {
    return curl(token, "/api/v1/assignments/lab/submissions?wait=50", {"-F", "file=@" + file}).json();
  }
};

TEST_F(Unpacker, ThatDiesCostsNeitherTheServerNorAScore) {
  const std::string token = add_user("student");
  must({"assignment", "add", "lab", "--lab", "boundary-tags"});
  start_with_unpacker("int main(void) { __builtin_trap(); }");
  const std::string zip = write_archive({{"stgalloc.c", read_file(good_file(), 1 << 20)}}, ArchiveKind::zip);
  EXPECT_EQ(submit(token, scratch.write("work.zip", zip))["status"], "internal_error");
  EXPECT_EQ(submit(token, scratch.write("plugin.so", "\177ELF" + std::string(100, 'x')))["status"],
            "internal_error");
  // Plain source does not start the helper.
  EXPECT_EQ(submit(token, good_file())["score"], 100);
}

TEST(UnpackerReply, IsCheckedAndNotTrusted) {
  EXPECT_EQ(files_in_reply({"a.zip/mm.c", "x"}), (FileSet{{"a.zip/mm.c", "x"}}));
  for (const ByteFields& reply :
       std::vector<ByteFields>{{"../mm.c", "x"}, {"/mm.c", "x"}, {"", "x"}, {"mm.c"}})
    EXPECT_THROW(files_in_reply(reply), std::runtime_error) << reply.front();

  const ArchiveLimits limits{1, 100, 100};
  EXPECT_EQ(listing_in_reply({"mm.c", "0", "1", "x", "0"}, limits).entries.at(0).text, "x");
  for (const ByteFields& reply : std::vector<ByteFields>{{"../mm.c", "0", "1", "x", "0"},
                                                         {"mm.c", "6", "1", "x", "0"},
                                                         {"mm.c", "0", "-1", "x", "0"},
                                                         {"a", "0", "1", "x", "b", "0", "1", "x", "0"},
                                                         {}})
    EXPECT_THROW(listing_in_reply(reply, limits), std::runtime_error);

  EXPECT_EQ(plugin_in_reply({"1", "0", "0", "0", "0", "8", "4096"}).bits, 32);
  EXPECT_THROW(plugin_in_reply({"1", "0", "0", "0", "0", "8", "99999999999"}), std::runtime_error);
}

TEST(UnpackerReply, WithALengthPastItsEndIsNotRead) {
  const Descriptor file = memory_file("reply");
  write_field(file, "one");
  EXPECT_EQ(read_fields(file, 1), ByteFields{"one"});
  EXPECT_EQ(read_fields(file, 0), std::nullopt);
  file.write_all(std::string(8, '\x7F'));
  EXPECT_EQ(read_fields(file, 2), std::nullopt);
}

}  // namespace
}  // namespace heapgrade::test
