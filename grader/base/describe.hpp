// Turns a described struct into a Value, and its type into a Shape:
//
//   struct Mark { std::string item; double points = 0; };
//   HEAPGRADE_DESCRIBE(Mark, item, points);
//
// A member may be a bool, a number, text, an enum with a name_of, a Moment, a map of text, a described
// struct, or an optional or a list of those.
#pragma once

#include <array>
#include <boost/describe/bases.hpp>
#include <boost/describe/class.hpp>
#include <boost/describe/members.hpp>
#include <map>
#include <optional>

#include "grader/base/value.hpp"

// Describes the members of `Type`. `name` is the type's name in the OpenAPI document.
#define HEAPGRADE_DESCRIBE_DERIVED(name, Type, bases, ...)                  \
  BOOST_DESCRIBE_STRUCT(Type, bases, (__VA_ARGS__))                         \
  [[maybe_unused]] constexpr const char* record_name(const Type* /*any*/) { \
    return name;                                                            \
  }                                                                         \
  static_assert(::heapgrade::describing::is_whole<Type>(), "List every member of " #Type ", in order.")
#define HEAPGRADE_DESCRIBE_AS(name, Type, ...) HEAPGRADE_DESCRIBE_DERIVED(name, Type, (), __VA_ARGS__)
#define HEAPGRADE_DESCRIBE(Type, ...) HEAPGRADE_DESCRIBE_AS(#Type, Type, __VA_ARGS__)

namespace heapgrade {

// To omit some of a record's members while they are empty, specialise kOptionalMembers as a list of them.
template <auto... pointers>
struct Members {};
template <class Record>
constexpr Members kOptionalMembers{};

namespace describing {

namespace described = boost::describe;

template <class T>
concept Optional = std::is_same_v<T, std::optional<typename T::value_type>>;
template <class T>
concept List = std::is_same_v<T, std::vector<typename T::value_type>> ||
               std::is_same_v<T, std::array<typename T::value_type, std::tuple_size<T>::value>>;

template <class Record, class Type>
Type type_of(Type Record::*);
template <class Member>
using TypeOf = decltype(type_of(Member::pointer));
template <class Record, class Type>
Record owner_of(Type Record::*);

template <class Record, class... Parts>
constexpr bool is_made_of() {
  return requires { Record{std::declval<Parts>()...}; } &&
         !requires { Record{std::declval<Parts>()..., {}}; };
}

template <class Record>
constexpr bool is_whole() {
  return []<template <class...> class Of, template <class...> class With, class... Base, class... Member>(
             Of<Base...>, With<Member...>) {
    return is_made_of<Record, typename Base::type..., TypeOf<Member>...>();
  }(described::describe_bases<Record, described::mod_public>(),
         described::describe_members<Record, described::mod_public>());
}

template <class One, class Other>
constexpr bool is_same_member(One one, Other other) {
  if constexpr (std::is_same_v<One, Other>) return one == other;
  return false;
}

template <auto... listed>
constexpr bool is_among([[maybe_unused]] auto pointer, Members<listed...> /*list*/) {
  return (is_same_member(pointer, listed) || ...);
}

template <class Member>
constexpr bool kIsListedOptional =
    is_among(Member::pointer, kOptionalMembers<decltype(owner_of(Member::pointer))>);

template <class Record>
using MembersOf = described::describe_members<Record, described::mod_public | described::mod_inherited>;

template <class T>
constexpr ValueKind kind_of() {
  using enum ValueKind;
  if (std::is_same_v<T, bool>) return flag;
  if (std::is_integral_v<T>) return integer;
  if (std::is_floating_point_v<T>) return number;
  if (std::is_enum_v<T> || std::is_same_v<T, Word>) return word;
  if (std::is_same_v<T, Name>) return name;
  if (std::is_same_v<T, std::string>) return text;
  if (std::is_same_v<T, Moment>) return time;
  if (std::is_same_v<T, std::map<std::string, std::string>>) return map;
  return List<T> ? list : record;
}

// These helpers of to_value and shape_of are ordinary functions, not templates, so that they are not compiled
// again for each described struct.
Value text_value(ValueKind kind, std::string_view text);
Value value_of(const Moment& moment);
Value value_of(const std::map<std::string, std::string>& map);
void add_member(Value& record, const char* key, Value member, bool absent_if_empty);
void add_member(Shape& record, const char* key, Shape member, bool is_optional);

}  // namespace describing

template <class T>
Value to_value(const T& from);
template <class T>
Shape shape_of();

namespace describing {

template <class Record, template <class...> class Of, class... Member>
void add_members(Value& value, const Record& from, Of<Member...> /*members*/) {
  (add_member(value, Member::name, to_value(from.*Member::pointer), kIsListedOptional<Member>), ...);
}

template <template <class...> class Of, class... Member>
void add_members(Shape& shape, Of<Member...> /*members*/) {
  (add_member(shape, Member::name, shape_of<TypeOf<Member>>(), kIsListedOptional<Member>), ...);
}

template <template <class...> class Of, class... Member>
constexpr const char* name_among(auto pointer, Of<Member...> /*members*/) {
  const char* name = nullptr;
  ((name = is_same_member(pointer, Member::pointer) ? Member::name : name), ...);
  return name;
}

}  // namespace describing

template <class T>
Value to_value(const T& from) {
  using namespace describing;
  using enum ValueKind;
  constexpr ValueKind kKind = kind_of<T>();
  if constexpr (Optional<T>) {
    return from ? to_value(*from) : Value();
  } else if constexpr (kKind == flag || kKind == integer) {
    return {.kind = kKind, .integer = static_cast<int64_t>(from)};
  } else if constexpr (kKind == number) {
    return {.kind = kKind, .number = from};
  } else if constexpr (std::is_enum_v<T>) {
    return text_value(kKind, name_of(from));
  } else if constexpr (kKind == text || kKind == word || kKind == name) {
    return text_value(kKind, from);
  } else if constexpr (kKind == time || kKind == map) {
    return value_of(from);
  } else {
    Value value{kKind};
    if constexpr (kKind == list) {
      for (const auto& item : from) add_member(value, "", to_value(item), false);
    } else {
      add_members(value, from, MembersOf<T>());
    }
    return value;
  }
}

template <class T>
Shape shape_of() {
  using namespace describing;
  Shape shape{kind_of<T>()};
  if constexpr (Optional<T>) {
    shape = shape_of<typename T::value_type>();
    shape.is_optional = true;
  } else if constexpr (List<T>) {
    add_member(shape, "", shape_of<typename T::value_type>(), false);
  } else if constexpr (kind_of<T>() == ValueKind::record) {
    shape.name = record_name(static_cast<const T*>(nullptr));
    add_members(shape, MembersOf<T>());
  }
  return shape;
}

// Returns a member's name: "points" for &Mark::points.
template <class Record, class Type>
constexpr const char* member_name(Type Record::* pointer) {
  return describing::name_among(pointer, describing::MembersOf<Record>());
}

}  // namespace heapgrade
