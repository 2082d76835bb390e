// Dates and numbers as people type them.
#include "server/course/model/rules.hpp"
#include "server/sheets/numbers.hpp"
#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

TEST(Typed, OneDeadlineHasManySpellings) {
  const course::Calendar calendar("America/New_York");
  for (const char* text :
       {"March 5, 2027 11:59pm", "5 Mar 2027 23:59", "2027-03-05", "2027-03-05T23:59", "2027/3/5 11:59 P.M.",
        "Friday, March 5th, 2027 at 11:59 PM", "11:59pm on 5 March 2027", "Fri 5 Mar 2027, 23:59 EST",
        "5-Mar-27", "2027-03-06 04:59Z", "2027-03-05 20:59 -0800", "5 March 2027 23h59",
        "Mar 5 2027 11:59\u202FPM"})
    EXPECT_EQ(calendar.iso(calendar.parse_deadline(text)), "2027-03-05T23:59:59-05:00") << text;
  for (const auto& [text, time] : {std::pair("12/28/2026 23:59", "2026-12-28T23:59:00"),
                                   {"28.12.2026 9:05", "2026-12-28T09:05:00"},
                                   {"12/28/26 12am", "2026-12-28T00:00:00"},
                                   {"28 Dec 2026 noon", "2026-12-28T12:00:00"},
                                   {"3/3/2027 5pm", "2027-03-03T17:00:00"},
                                   {"1 Nov 2026 1:30 EDT", "2026-11-01T01:30:00-04"}})
    EXPECT_THAT(calendar.iso(calendar.parse(text)), testing::StartsWith(time));
}

TEST(Typed, ADateThatCouldBeTwoIsSettledByTheCourseOrNamed) {
  const course::Calendar calendar("America/New_York");
  for (const auto& [text, why] : {std::pair("3/5/2027", "could be 5 March or 3 May"),
                                  {"Thu 5 Mar 2027", "is a Friday"},
                                  {"5 Mar 2027 midnight", "start of that day"},
                                  {"5 Mar 2027 17:00 PST", "are on EST then"},
                                  {"March 5", "Write it as"},
                                  {"5 Mar 2027 1700", "Write it as"},
                                  {"31 Apr 2027", "Write it as"}})
    EXPECT_THAT(refusal([&] { calendar.parse(text); }), HasSubstr(why));
  for (const auto& [order, date] :
       {std::pair("month-first", "2027-03-05"), std::pair("Day-First", "2027-05-03")}) {
    const course::Calendar ordered = course::read_course_rules({{"date_order", order}}).calendar;
    EXPECT_THAT(ordered.iso(ordered.parse("3/5/2027")), testing::StartsWith(date));
  }
}

TEST(Typed, TheFirstAndLastTimesReadBackInAnyZone) {
  for (const char* zone : {"Pacific/Kiritimati", "Pacific/Pago_Pago"}) {
    const course::Calendar calendar(zone);
    for (const char* text : {"2000-01-01 00:00", "2037-12-31", "1999-12-31 00:00Z", "2040-01-01 23:59:59Z"}) {
      const store::Time time = calendar.parse(text);
      EXPECT_EQ(calendar.parse(calendar.iso(time)), time) << text;
      EXPECT_EQ(calendar.parse(calendar.as_typed(time)), time) << text;
    }
    for (const char* text : {"1999-12-31", "2038-01-01 00:00", "1999-12-30 23:59:59Z", "2040-01-02 00:00Z"})
      EXPECT_THAT(refusal([&] { calendar.parse(text); }), HasSubstr("from 2000 to 2037")) << text;
  }
}

TEST(Typed, NumbersMayHaveEitherKindOfComma) {
  for (const auto& [text, number] : {std::pair("12,5", 12.5),
                                     {"+3", 3},
                                     {"\u22122", -2},
                                     {"1,000", 1000},
                                     {"1,000.50", 1000.5},
                                     {"1.234,5", 1234.5},
                                     {"1 000", 1000},
                                     {"0,125", 0.125},
                                     {"7.125", 7.125}})
    EXPECT_EQ(sheets::parse_number(text), number) << text;
  for (const char* text : {"1,2,3", "1 2", "five", "", "1,250"})
    EXPECT_EQ(sheets::parse_number(text), std::nullopt) << text;
  EXPECT_THAT(refusal([] { course::read_rules({{"auto_points", "1,250"}}, {}); }),
              HasSubstr("thousands or decimals"));
  const course::Rules rules = course::read_rules(
      {{"auto_points", "1,000"}, {"manual", "style=2,5, report=10; talk=1"}, {"max_submissions", "1,000"}},
      {});
  EXPECT_EQ(rules.auto_points, 1000'00);
  EXPECT_EQ(rules.max_submissions, 1000);
  EXPECT_EQ(rules.manual.at(0).max_points + rules.manual.at(2).max_points, 350);
}

}  // namespace
}  // namespace heapgrade::test
