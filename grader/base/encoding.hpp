// Character encodings, for text in which every letter matters, such as people's names.
#pragma once

#include <clocale>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_utf8(std::string_view text);

// As decode_text, but a legacy code page is taken for Windows-1252 only if the result looks like words in
// Latin letters. Otherwise this throws InputError, asking for `encoding`. `name` is the file's.
std::string decode_exactly(const std::string& name, std::string bytes, const std::string& encoding);

// The words of a name, in lower case and without accents or punctuation.
std::string fold_name(std::string_view name);

// Puts this thread in a UTF-8 locale while it lives. libarchive and iconv lose characters in any other.
class Utf8Locale {
 public:
  Utf8Locale();
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  locale_t previous_;
};

}  // namespace heapgrade
