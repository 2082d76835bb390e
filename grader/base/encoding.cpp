// Implements encoding.hpp, and the functions of text.hpp that deal with character encodings.
#include "grader/base/encoding.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <boost/locale/utf.hpp>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

using namespace std::string_view_literals;
namespace utf = boost::locale::utf;

bool is_malformed(utf::code_point point) {
  return point == utf::illegal || point == utf::incomplete;
}

std::optional<std::string> convert(std::string bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// Returns the name of the UTF-16 or UTF-32 encoding of `bytes`, or null if it is neither. UTF-16 without a
// byte-order mark is recognised by zeros in every other byte, and few in the rest.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  const size_t pairs = std::min<size_t>(bytes.size(), 4096) / 2;
  size_t even_zeros = 0;
  size_t odd_zeros = 0;
  for (size_t i = 0; i < pairs; ++i) {
    even_zeros += bytes[2 * i] == 0 ? 1 : 0;
    odd_zeros += bytes[2 * i + 1] == 0 ? 1 : 0;
  }
  if (odd_zeros * 3 > pairs && even_zeros * 8 < odd_zeros) return "UTF-16LE";
  if (even_zeros * 3 > pairs && odd_zeros * 8 < even_zeros) return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> to_utf8(std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) return convert(std::move(bytes), encoding);
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (is_utf8(bytes)) return bytes;
  // Guesses the encoding, trying GB18030 first. The second byte of a GB18030 character can be 0x5C.
  // Windows-1252 would read that byte as a backslash, which can splice a C comment onto the next line.
  for (const char* encoding : {"GB18030", "WINDOWS-1252"}) {
    if (auto text = convert(bytes, encoding)) return text;
  }
  return convert(std::move(bytes), "ISO-8859-1");
}

// Converts all line ends to LF. CR CR LF, which comes from converting a file twice, counts as one line end.
void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (rest.starts_with("\r\n") || rest.starts_with("\r\r\n")) continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

bool steers_display(utf::code_point point) {
  const bool control = (point < 0x20 && point != '\n' && point != '\t') || (point >= 0x7F && point < 0xA0);
  return control || (point >= 0x2028 && point <= 0x202E) || (point >= 0x2066 && point <= 0x2069);
}

// Returns whether `bytes` is plausible as Windows-1252. In a Latin alphabet, non-ASCII letters come one or
// two at a time, and symbols stay outside words.
bool looks_latin(std::string_view bytes) {
  const auto is_letter = [](unsigned char c) {
    return (c >= 0xC0 && c != 0xD7 && c != 0xF7) ||
           "\x8A\x8C\x8E\x9A\x9C\x9E\x9F"sv.find(static_cast<char>(c)) != std::string_view::npos;
  };
  constexpr std::string_view kPunctuation =
      "\x80\x85\x91\x92\x93\x94\x96\x97\xA0\xA3\xA7\xAA\xAB\xB0\xB4\xB7\xBA\xBB";
  size_t run = 0;
  return std::ranges::all_of(bytes, [&](char c) {
    run = c < 0 ? run + 1 : 0;
    return c >= 0 || (run <= 2 && (is_letter(static_cast<unsigned char>(c)) ||
                                   kPunctuation.find(c) != std::string_view::npos));
  });
}

}  // namespace

bool is_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](char c) { return c >= 0; })) return true;
  for (const char* at = text.begin(); at != text.end();) {
    if (is_malformed(utf::utf_traits<char>::decode(at, text.end()))) return false;
  }
  return true;
}

Utf8Locale::Utf8Locale() {
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  previous_ = uselocale(utf8);
}

std::string decode_exactly(const std::string& name, std::string bytes, const std::string& encoding) {
  const bool is_marked = wide_encoding(bytes) != nullptr || is_utf8(bytes);
  if (!is_marked && encoding.empty() && !looks_latin(bytes)) {
    throw InputError(
        fmt::format(
            "{} is not in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8, or name its encoding, such as "
            "windows-1250 or gbk.",
            name),
        {"encoding", Remedy::give_field});
  }
  const std::string legacy = encoding.empty() ? "WINDOWS-1252" : encoding;
  auto text = is_marked ? std::optional(std::move(bytes)) : convert(std::move(bytes), legacy.c_str());
  if (!text)
    throw InputError(
        fmt::format("{} cannot be read as {}. Check the name of the encoding.", name, printable_line(legacy)),
        {"encoding"});
  text = decode_text(std::move(*text));
  if (!text) throw InputError(fmt::format("{} is not a text file. Save it as CSV UTF-8.", name));
  return std::move(*text);
}

std::string fold_name(std::string_view name) {
  const Utf8Locale locale;
  std::string folded;
  for (const char* at = name.begin(); at != name.end();) {
    const char* start = at;
    const utf::code_point point = utf::utf_traits<char>::decode(at, name.end());
    if (is_malformed(point)) continue;
    std::string letters(start, at);
    if (point >= 0x80) {
      // Letters of other alphabets have no ASCII spelling, and are kept unchanged.
      const std::string plain = convert(letters, "UTF-8", "ASCII//TRANSLIT").value_or("?");
      if (plain != "?") letters = plain;
    }
    for (const char c : lowercase(letters)) {
      if (c < 0 || std::isalnum(c) != 0) {
        folded += c;
      } else if (c != '\'') {
        folded += ' ';
      }
    }
  }
  return join(split_words(folded), " ");
}

std::optional<std::string> decode_text(std::string bytes) {
  auto text = to_utf8(std::move(bytes));
  if (!text) return std::nullopt;
  text->erase(text->find_last_not_of("\x1A\0"sv) + 1);  // DOS end-of-file marks and padding
  if (text->find('\0') != std::string::npos) return std::nullopt;
  unify_line_ends(*text);
  return text;
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char* at = text.begin(); at != text.end();) {
    const char* start = at;
    const utf::code_point point = utf::utf_traits<char>::decode(at, text.end());
    if (is_malformed(point)) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(*start));
      at = start + 1;
    } else if (steers_display(point)) {
      shown += point < 0x100 ? fmt::format("\\x{:02x}", point) : fmt::format("\\u{:04x}", point);
    } else if (point == '[' && shown.ends_with("##")) {
      shown += "\\x5b";  // CI runners obey "##[command]" anywhere in a line
    } else {
      shown.append(start, at);
    }
  }
  return shown;
}

std::string printable_line(std::string_view text, size_t limit) {
  std::string line = printable(text.substr(0, limit));
  std::ranges::replace(line, '\n', ' ');
  return text.size() > limit ? line + "..." : line;
}

}  // namespace heapgrade
