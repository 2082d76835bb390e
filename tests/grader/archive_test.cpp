// Archives made by the real tools.
#include "grader/core/submission/archive.hpp"

#include "grader/core/lab/open.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {
namespace {

class Archive : public testing::Test {
 protected:
  // The script runs in the scratch folder, and leaves a file called `out`.
  FileSet made_by(const std::string& script) const {
    const Finished made =
        run({"sh", "-ec", "cd \"$0\"; rm -f out out.zip; " + script + "; [ -e out ] || mv out.zip out",
             scratch.path()});
    if (made.status != 0) throw std::runtime_error(made.err);
    return read_upload({scratch.path("out")});
  }
  std::string why_not(const std::string& script) const {
    return refusal([&] { unpack_archives(made_by(script)); });
  }

  Scratch scratch;
};

TEST_F(Archive, AnUntidyOneGradesLikeItsSources) {
  const Lab lab = open_lab("segregated-lists");
  for (const auto& [name, content] : lab.folder("reference")) {
    scratch.write("lab3 é/code/" + std::string(name == "memory.h"    ? "Memory.h"
                                               : name == "mm_free.c" ? "MM_Free.C"
                                                                     : name),
                  content);
  }
  scratch.write("__MACOSX/lab3 é/code/._mdriver.c", "\5\26junk");
  scratch.write("__MACOSX/mdriver.c", "junk");
  scratch.write("lab3 é/code/mdriver.o", "\177ELF stale");
  scratch.write("lab3 é/code/Makefile", "all:\n\ttouch ran\n");
  scratch.write("lab3 é/code/backup/mdriver.c", "old");
  scratch.write("lab3 é/report.pdf", "%PDF-1.4");
  const std::vector<Trace> traces{read_trace(lab, "t", "1 1 8\n2 1 0\n")};
  EXPECT_EQ(grade_on(lab, read_upload({scratch.path()}), traces).score, 100);
  for (const std::string script :
       {"tar cf out lab3* __MACOSX", "tar czf out ./lab3* __MACOSX", "tar cJf out lab3*",
        "tar cf - lab3* | bzip2 -1 > out", "tar czf - lab3* | gzip > out", "zip -qr out.zip lab3* __MACOSX",
        "zip -qr - lab3* | cat > out", "tar czf inner.tgz lab3*; zip -q out.zip inner.tgz"}) {
    const Report report = grade_on(lab, made_by(script), traces);
    EXPECT_EQ(report.score, 100) << script << ": " << report.message;
  }
}

TEST_F(Archive, ALoneCompressedFileIsThatFile) {
  scratch.write("mm.c", "int mm_init() {}");
  EXPECT_EQ(unpack_archives({{"mm.c.gz", made_by("gzip -c mm.c > out").at("out")}}),
            (FileSet{{"mm.c.gz/mm.c", "int mm_init() {}"}}));
}

TEST_F(Archive, EscapesAndBombsAreRefused) {
  scratch.write("sub/mm.c", "int x;");
  EXPECT_THAT(why_not("tar cPf out sub/../sub/mm.c"), HasSubstr("leads outside it"));
  EXPECT_THAT(why_not("tar cPf out \"$PWD/sub/mm.c\""), HasSubstr("leads outside it"));
  EXPECT_THAT(why_not("cp sub/mm.c '..\\mm.c'; zip -q out.zip ..?mm.c"), HasSubstr("leads outside it"));
  EXPECT_THAT(why_not("zip -q -P word out.zip sub/mm.c"), HasSubstr("password"));
  EXPECT_THAT(why_not("zip -q - sub/mm.c | head -c 60 > out"), HasSubstr("cannot be read"));
  EXPECT_THAT(why_not("zip -q 1.zip sub/mm.c; zip -q 2.zip 1.zip; zip -q 3.zip 2.zip; zip -q out.zip 3.zip"),
              HasSubstr("inside 3 other archives"));
  EXPECT_EQ(why_not("cp 3.zip out"), "(accepted)");
  EXPECT_EQ(why_not("truncate -s 64M big; zip -q out.zip big"), "(accepted)");
  EXPECT_THAT(why_not("zip -q out.zip big sub/mm.c"), HasSubstr("unpacks to more than 64 MiB"));
  EXPECT_THAT(why_not("truncate -s 100G big; tar cSf out big"), HasSubstr("unpacks to more than 64 MiB"));
  EXPECT_THAT(why_not("mkdir many; (cd many; seq 5000 | xargs touch); tar czf out many"),
              HasSubstr("more than 5000 files"));
  EXPECT_EQ(why_not("mv many .git; tar czf out .git sub"), "(accepted)");
}

TEST_F(Archive, ALinkIsResolvedAmongTheFilesSentAndNeverOnTheDisk) {
  scratch.write("hw/drafts/second.c", "int mm_init() {} \n#include \"inc/sizes.h\"\n#include \"mm.h\"");
  scratch.write("hw/common/sizes.h", "// sizes");
  scratch.write("outside/mm.h", "// the secret word");
  made_by(
      "(cd hw; ln -s drafts/second.c next.c; ln -s next.c mm.c; ln -s common inc; ln -s . self; ln -s loop "
      "loop;"
      "ln -s ../outside/mm.h mm.h; ln -s \"$0/outside\" samples); touch out");
  const SubmissionRules rules = open_lab("malloc-64").submission;
  for (const FileSet& upload :
       {made_by("tar cf out hw"), made_by("zip -qry out.zip hw"), read_upload({scratch.path("hw")})}) {
    const Submission submission = open_submission(rules, upload);
    EXPECT_THAT(submission.sources.value_or(Sources{}).files,
                testing::ElementsAre(testing::Pair("inc/sizes.h", "// sizes"),
                                     testing::Pair("mm.c", HasSubstr("int mm_init"))));
    EXPECT_THAT(submission.passed_over,
                testing::Contains(testing::Field(&PassedOver::reason, HasSubstr("link to ../outside/mm.h"))));
  }
  EXPECT_EQ(
      unpack_archives(made_by("ln hw/common/sizes.h hard.h; tar cf out hw/common hard.h")).at("out/hard.h"),
      "// sizes");
  EXPECT_THAT(refusal([&] { open_submission(rules, made_by("ln -s outside/mm.h mm.c; tar cf out mm.c")); }),
              HasSubstr("mm.c is a link to outside/mm.h, which is not among the files sent"));
  EXPECT_THAT(why_not("mkdir many; (cd many; truncate -s 1M big; for n in $(seq 70); do ln -s big $n; done); "
                      "tar cf out many"),
              HasSubstr("links in what was sent stand for more than"));
}

TEST_F(Archive, AnUnreadableOneBesideTheSourceIsLeftOut) {
  scratch.write("mm.c", "int x;");
  EXPECT_THAT(unpack_archives(made_by("zip -q -P word old.zip mm.c; tar cf out mm.c old.zip")),
              testing::ElementsAre(testing::Key("out/mm.c")));
  EXPECT_THAT(why_not("tar cf out old.zip"), HasSubstr("password"));
  EXPECT_THAT(why_not("for n in 1 2 3; do cp old.zip $n.zip; done; tar cf out mm.c *.zip"),
              HasSubstr("password"));
}

TEST_F(Archive, DamageAndBombsInTheCompressionItselfAreRefused) {
  scratch.write("mm.c", "int x;");
  for (const char* script : {"tar czf out mm.c", "gzip -c mm.c mm.c > out"}) {
    FileSet files = made_by(script);
    EXPECT_EQ(unpack_archives(files).size(), 1);
    *(files.at("out").end() - 8) ^= 1;  // the last checksum
    EXPECT_THAT(refusal([&] { unpack_archives(files); }), HasSubstr("damaged"));
  }
  // Inside, the header of another gzip, whose file name has no end.
  for (const std::string outer : {"gzip -1", "xz -0"}) {
    EXPECT_THAT(why_not(R"((printf '\37\213\10\10\1\1\1\1\1\1'; yes | head -c 100M) | )" + outer + " > out"),
                HasSubstr("unpacks to more than 64 MiB"));
  }
  // Headers alone.
  EXPECT_THAT(why_not("mkdir many; (cd many; seq 900 | xargs touch); tar c --format=pax "
                      "--pax-option=comment:=$(printf %0120000d 0) many | xz -0 > out"),
              HasSubstr("unpacks to more than 64 MiB"));
}

}  // namespace
}  // namespace heapgrade::test
