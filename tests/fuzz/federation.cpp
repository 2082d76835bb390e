// What an LMS or a campus's sign-in service sends. Nothing here calls the addresses that it reads.
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/lms/protocol/jose.hpp"
#include "server/lms/protocol/lti.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

const Expected& expected() {
  static const Expected all{"https://lms.invalid", "tool", "n", {"RS256", "ES256"}};
  return all;
}

RemoteJson json_in(std::string_view body) {
  return read_answer("https://lms.invalid", "HTTP/1.1 200 OK", body).json;
}

void expect_fit_to_show(const LmsMember& member) {
  const Person& person = member.person;
  for (const std::string& text : {person.full_name, person.login, person.email, person.student_id}) {
    expect_printable(text);
    expect(text.size() <= 200);
  }
}

// The lines are a header, claims, a key set and a signature. The first is also tried as a whole token.
void unsigned_token(std::string_view input) {
  const auto encoded = [](std::string_view part) { return to_base64(std::string(part), Base64::for_urls); };
  const std::string_view header = take_until(input, '\n');
  const std::string_view claims = take_until(input, '\n');
  const std::string_view set = take_until(input, '\n');
  const KeyFinder keys = [&](const std::string& kid) { return keys_among(json_in(set), kid); };
  for (const std::string& token :
       {std::string(header), encoded(header) + "." + encoded(claims) + "." + encoded(input)}) {
    or_refusal([&] {
      verified_claims(token, expected(), keys);
      expect(false);
    });
  }
}

void signed_claims(std::string_view input) {
  static const std::string key = new_private_key("k");
  const RemoteJson sent = json_in(input);
  if (!sent.is_object()) return;
  const RemoteJson claims =
      verified_claims(signed_token(sent, key), expected(),
                      [](const std::string& /*kid*/) { return std::vector{public_key_of(key)}; });
  expect(claims.at("iss") == expected().issuer && claims.at("nonce") == expected().nonce);
  const Launch launch = read_launch(claims);
  expect(!launch.member.subject.empty() && !launch.context.empty());
  expect_printable(launch.context_title + launch.assignment);
  expect_fit_to_show(launch.member);
  expect(
      !answer_to_pick({}, launch, ToolAddresses("https://tool.invalid"), {"lab", "Lab", 1}).dump().empty());
}

// An HTTP response, with a page of a member list.
void service_answer(std::string_view input) {
  const size_t end = std::min(input.find("\r\n\r\n"), input.size());
  const RemoteAnswer answer = read_answer("https://lms.invalid", input.substr(0, end), input.substr(end));
  for (const RemoteJson& entry : member_at(answer.json, "members")) expect_fit_to_show(read_member(entry));
  const std::string origin = origin_to_call(answer.next);
  expect_printable(origin);
  expect(origin.starts_with("https://") || origin.starts_with("http://127.") ||
         origin.starts_with("http://localhost") || origin.starts_with("http://[::1]"));
}

}  // namespace

// The first byte says what the rest is.
void federation(std::string_view input) {
  if (input.starts_with('t')) unsigned_token(input.substr(1));
  if (input.starts_with('c')) or_refusal([&] { signed_claims(input.substr(1)); });
  if (input.starts_with('a')) or_refusal([&] { service_answer(input.substr(1)); });
}

}  // namespace heapgrade::fuzz
