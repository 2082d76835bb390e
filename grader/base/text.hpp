#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

// Turns a text file, however it was saved, into UTF-8 with LF line ends. Reads UTF-8, UTF-16 and UTF-32,
// then GB18030, then Windows-1252. The last two are guesses, so use this only where characters beyond ASCII
// carry no meaning. Returns nothing for binary data.
std::optional<std::string> decode_text(std::string bytes);

// Valid UTF-8 that cannot steer a terminal or a CI log: control characters but newline and tab are spelled
// out.
std::string printable(std::string_view text);
// The same on a single line, cut to about `limit` bytes.
std::string printable_line(std::string_view text, size_t limit = 200);

std::string lowercase(std::string_view text);
std::string_view trim(std::string_view text);
// Removes and returns the text before the first `separator`, and drops the separator.
std::string_view take_until(std::string_view& text, char separator);
std::vector<std::string> split_words(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

// As exec takes them.
std::vector<char*> null_terminated(std::vector<std::string>& strings);

// The whole of `text` as a decimal number.
std::optional<int64_t> parse_integer(std::string_view text);

// "20 MiB", "512 bytes".
std::string byte_count(uint64_t bytes);
// "1 block", "3 blocks".
std::string counted(uint64_t count, std::string_view noun);

}  // namespace heapgrade
