// Each target gives one input to a parser, and aborts if the parser breaks a promise. libFuzzer calls them,
// and the test suite replays the inputs kept under inputs/.
#pragma once

#include <functional>
#include <map>
#include <source_location>
#include <string>
#include <string_view>

namespace heapgrade::fuzz {

using Target = void (*)(std::string_view input);
const std::map<std::string, Target>& targets();

// files.cpp
void traces(std::string_view input);
void multipart(std::string_view input);
void plugins(std::string_view input);
void translation(std::string_view input);
void c_text(std::string_view input);
void assembly(std::string_view input);
void lms_names(std::string_view input);
void sheets(std::string_view input);
void workbooks(std::string_view input);
// archives.cpp
void archives(std::string_view input);
void unpacker_replies(std::string_view input);
// federation.cpp
void federation(std::string_view input);
// course.cpp
void typed_values(std::string_view input);
void course_sheets(std::string_view input);
// channel.cpp
void channel(std::string_view input);
void holes(std::string_view input);
// labs.cpp
void lab_files(std::string_view input);
// adapters.cpp
void dump_text(std::string_view input);
void heap_walkers(std::string_view input);

// An InputError is no finding, if its message can be shown.
void or_refusal(const std::function<void()>& action);
void expect(bool holds, std::source_location where = std::source_location::current());
// That it is valid UTF-8 with nothing that steers a terminal.
void expect_printable(std::string_view text, std::source_location where = std::source_location::current());

}  // namespace heapgrade::fuzz
