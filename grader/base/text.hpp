// Decodes, escapes, splits and formats strings.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

// Converts a text file to UTF-8 with LF line ends. It tries UTF-8, UTF-16 and UTF-32, then GB18030, then
// Windows-1252. The last two are guesses, so use this function only where non-ASCII characters carry no
// meaning. Returns nothing for binary data.
std::optional<std::string> decode_text(std::string bytes);

// Returns valid UTF-8 that cannot control a terminal or a CI log. Control characters other than newline and
// tab are escaped.
std::string printable(std::string_view text);
// Works like `printable`, but returns a single line, cut to about `limit` bytes.
std::string printable_line(std::string_view text, size_t limit = 200);

std::string lowercase(std::string_view text);
std::string_view trim(std::string_view text);
// Removes and returns the text before the first `separator`, and drops the separator.
std::string_view take_until(std::string_view& text, char separator);
std::vector<std::string> split_words(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

// Returns pointers into `strings`, followed by a null pointer, as exec expects.
std::vector<char*> null_terminated(std::vector<std::string>& strings);

// Parses all of `text` as a decimal integer. Returns nothing if it is not one.
std::optional<int64_t> parse_integer(std::string_view text);

// Formats a size, such as "20 MiB" or "512 bytes".
std::string byte_count(uint64_t bytes);
// Formats a count with its noun, such as "1 block" or "3 blocks".
std::string counted(uint64_t count, std::string_view noun);

}  // namespace heapgrade
