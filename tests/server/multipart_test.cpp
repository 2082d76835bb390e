#include "server/http/multipart.hpp"

#include "tests/support/grading.hpp"

namespace heapgrade::test {
namespace {

using namespace std::string_literals;

constexpr const char* kType = "Multipart/Form-Data; charset=utf-8; Boundary=\"x y\"";
const std::string kBody =
    "preamble\r\n--x y\r\ncontent-disposition: form-data; name=note\r\n\r\nhello\r\n"
    "--x y\r\nContent-Type: text/plain\r\nContent-Disposition: form-data; name=\"file\"; "
    "filename=\"a;\\\"b\\\".c\"\r\n\r\n--x\0\r\n\r\n"
    "--x y--"s;

TEST(Multipart, ReadsFieldsAndFiles) {
  EXPECT_TRUE(http::is_multipart(kType));
  const auto parts = http::parse_multipart(kType, kBody);
  ASSERT_EQ(parts.size(), 2);
  EXPECT_EQ(parts[0].name, "note");
  EXPECT_FALSE(parts[0].filename);
  EXPECT_EQ(parts[1].filename, "a;\"b\".c");
  EXPECT_EQ(parts[1].content, "--x\0\r\n"s);
}

TEST(Multipart, ABodyCutAnywhereIsRefused) {
  for (size_t length = 0; length < kBody.size(); ++length) {
    EXPECT_THROW(http::parse_multipart(kType, std::string_view(kBody).substr(0, length)), InputError)
        << length;
  }
  EXPECT_THAT(refusal([] { http::parse_multipart("multipart/form-data", kBody); }),
              HasSubstr("no usable boundary"));
}

}  // namespace
}  // namespace heapgrade::test
