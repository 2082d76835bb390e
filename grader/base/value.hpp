// Generic forms of a struct, for output. JSON, tables and pages are made from a Value, and schemas from a
// Shape. describe.hpp makes both from a struct.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

enum class ValueKind : uint8_t { absent, flag, integer, number, text, word, name, time, list, record, map };

// Marks a string that a web page may render specially. In JSON it is an ordinary string.
template <ValueKind>
struct TextOfKind : std::string {
  using std::string::string;
  TextOfKind(std::string text) : std::string(std::move(text)) {}
};
// A Word is an identifier such as out_of_memory, which a page shows with spaces.
using Word = TextOfKind<ValueKind::word>;
// A Name is text that a page percent-encodes and puts in a link.
using Name = TextOfKind<ValueKind::name>;

// Holds a point in time, and its text in the course's time zone.
struct Moment {
  std::chrono::sys_time<std::chrono::milliseconds> time;
  std::string iso;
  std::string in_words;
};

struct Value {
  ValueKind kind = ValueKind::absent;
  std::string key;      // this value's key in its record or map
  int64_t integer = 0;  // also holds a flag, as 0 or 1
  double number = 0;
  std::string text;
  std::string in_words;  // a time, written for people
  std::vector<Value> parts;

  // Returns the named member. Throws std::logic_error if there is none.
  const Value& member(std::string_view name) const;
};

struct Shape {
  ValueKind kind = ValueKind::absent;
  std::string key;
  bool is_optional = false;
  std::string name;          // a record's type name, if it has one
  std::vector<Shape> parts;  // a record's members, or the shape of a list's items
};

// Returns indented JSON, without the members that are absent.
std::string to_json(const Value& value);
// Formats a flag, a number or text for a person to read.
std::string to_text(const Value& value);

}  // namespace heapgrade
