#include "server/sheets/workbook.hpp"

#include "grader/core/submission/archive.hpp"
#include "server/batch/gradebook.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

FileSet workbook_parts(const std::string& rows, const std::string& first_string = "Login") {
  return {{"xl/workbook.xml",
           "<workbook><sheets><sheet state='hidden' r:id='h'/><sheet r:id='a'/></sheets></workbook>"},
          {"xl/_rels/workbook.xml.rels",
           "<Relationships><Relationship Id='h' Target='gone.xml'/><Relationship Id='a' Target='/xl/s.xml'/>"
           "<Relationship Type='x/sharedStrings' Target='t.xml'/><Relationship Type='x/styles' "
           "Target='f.xml'/></Relationships>"},
          {"xl/t.xml",
           "<sst><si><t>" + first_string + "</t></si><si><r><t>Gr</t></r><r><t>ade</t></r></si></sst>"},
          {"xl/f.xml",
           "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='00000'/></numFmts><cellXfs><xf/>"
           "<xf numFmtId='164'/><xf numFmtId='14'/><xf numFmtId='22'/></cellXfs></styleSheet>"},
          {"xl/s.xml", "<x:worksheet><x:sheetData>" + rows + "</x:sheetData></x:worksheet>"}};
}

std::string csv_of_parts(const FileSet& parts) {
  return sheets::workbook_as_csv("w.xlsx", write_archive(parts, ArchiveKind::zip));
}

TEST(Workbook, CellsReadAsTheyAreShown) {
  EXPECT_EQ(
      csv_of_parts(workbook_parts(
          "<row r='2'><c t='s'><v>1</v></c><c r='C2' t='inlineStr'><is><t>a, &quot;é&quot;</t></is></c></row>"
          "<row><c "
          "s='1'><v>42</v></c><c><f>A1</f><v>0.30000000000000004</v></c><c><v>1.23456789012E11</v></c></row>"
          "<row><c s='2'><v>46023</v></c><c s='3'><v>46023.999305555556</v></c><c t='b'><v>1</v></c></row>")),
      ",,\nGrade,,\"a, \"\"é\"\"\"\n00042,0.3,123456789012\n2026-01-01,2026-01-01 23:59,TRUE\n");
}

TEST(Workbook, AGradebookIsFilledAsCsv) {
  const FileSet parts = workbook_parts(
      "<row><c t='s'><v>0</v></c><c t='s'><v>1</v></c></row><row><c t='str'><v>s1</v></c></row>");
  EXPECT_EQ(batch::fill_gradebook({"g.xlsx", write_archive(parts, ArchiveKind::zip)}, "",
                                  {{"s1", {.login = "s1"}, 7, 9}})
                .csv,
            "Login,Grade\ns1,7\n");
}

TEST(Workbook, ADamagedOrSwollenOneIsRefusedWithItsCause) {
  const auto refused = [](const FileSet& parts) { return refusal([&] { csv_of_parts(parts); }); };
  EXPECT_THAT(refused({{"content.xml", "<a/>"}}), HasSubstr("cannot be read as an .xlsx workbook"));
  EXPECT_THAT(refused(workbook_parts("<row>")), HasSubstr("xl/s.xml is damaged"));
  EXPECT_THAT(refused(workbook_parts("<row><c t='s'><v>2</v></c></row>")), HasSubstr("text that is missing"));
  EXPECT_THAT(refused(workbook_parts("<row r='1048576'><c r='XFD1'><v>1</v></c></row>")),
              HasSubstr("2000000 cells"));
  EXPECT_THAT(refused(workbook_parts("<row><c r='B1'><f>1+1</f><v/></c></row>")),
              HasSubstr("cell B1 was saved without its value"));
  std::string rows;
  for (int row = 0; row < 9; ++row) rows += "<row><c t='s'><v>0</v></c></row>";
  EXPECT_THAT(refused(workbook_parts(rows, std::string(size_t{1} << 20, 'x'))), HasSubstr("8 MiB"));
}

}  // namespace
}  // namespace heapgrade::test
