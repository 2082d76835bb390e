// What an LMS or a campus's sign-in service sends. Nothing here calls the addresses that it reads.
#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/lms/protocol/jose.hpp"
#include "server/lms/protocol/lti.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

const lms::Expected& expected() {
  static const lms::Expected all{"https://lms.invalid", "tool", "n", {"RS256", "ES256"}};
  return all;
}

lms::RemoteJson json_in(std::string_view body) {
  return lms::read_answer("https://lms.invalid", "HTTP/1.1 200 OK", body).json;
}

void expect_fit_to_show(const lms::LmsMember& member) {
  const sheets::Person& person = member.person;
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
  const lms::KeyFinder keys = [&](const std::string& kid) { return lms::keys_among(json_in(set), kid); };
  for (const std::string& token :
       {std::string(header), encoded(header) + "." + encoded(claims) + "." + encoded(input)}) {
    or_refusal([&] {
      lms::verified_claims(token, expected(), keys);
      expect(false);
    });
  }
}

void signed_claims(std::string_view input) {
  static const std::string key = lms::new_private_key("k");
  const lms::RemoteJson sent = json_in(input);
  if (!sent.is_object()) return;
  const lms::RemoteJson claims =
      lms::verified_claims(lms::signed_token(sent, key), expected(),
                           [](const std::string& /*kid*/) { return std::vector{lms::public_key_of(key)}; });
  expect(claims.at("iss") == expected().issuer && claims.at("nonce") == expected().nonce);
  const lms::Launch launch = lms::read_launch(claims);
  expect(!launch.member.subject.empty() && !launch.context.empty());
  expect_printable(launch.context_title + launch.assignment);
  expect_fit_to_show(launch.member);
  expect(!lms::answer_to_pick({}, launch, lms::ToolAddresses("https://tool.invalid"), {"lab", "Lab", 1})
              .dump()
              .empty());
}

// An HTTP response, with a page of a member list.
void service_answer(std::string_view input) {
  const size_t end = std::min(input.find("\r\n\r\n"), input.size());
  const lms::RemoteAnswer answer =
      lms::read_answer("https://lms.invalid", input.substr(0, end), input.substr(end));
  for (const lms::RemoteJson& entry : lms::member_at(answer.json, "members"))
    expect_fit_to_show(lms::read_member(entry));
  const std::string origin = lms::origin_to_call(answer.next);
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
