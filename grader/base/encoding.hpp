// Decodes and compares text in which every letter matters, such as people's names.
#pragma once

#include <clocale>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_utf8(std::string_view text);

// Decodes like decode_text, but assumes Windows-1252 only if the result looks like words in Latin letters.
// Otherwise it throws an InputError that asks for `encoding`. `name` is the file's name, for messages.
std::string decode_exactly(const std::string& name, std::string bytes, const std::string& encoding);

// Returns the words of a name in lower case, without accents or punctuation.
std::string fold_name(std::string_view name);

// Puts the current thread in a UTF-8 locale for the object's lifetime. libarchive and iconv lose characters
// in any other locale.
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
