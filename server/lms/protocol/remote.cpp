#include "server/lms/protocol/remote.hpp"

#include <curl/curl.h>
#include <fmt/core.h>
#include <boost/url.hpp>
#include <memory>
#include "grader/base/late_library.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::lms {
namespace {

constexpr const char* kLibcurl = "libcurl.so.4";
constexpr int kMaxJsonDepth = 32;
constexpr size_t kMaxUrlBytes = 1500;

HEAPGRADE_LATE(kLibcurl, curl_easy_cleanup);
HEAPGRADE_LATE(kLibcurl, curl_easy_init);
HEAPGRADE_LATE(kLibcurl, curl_easy_perform);
HEAPGRADE_LATE(kLibcurl, curl_easy_strerror);
HEAPGRADE_LATE(kLibcurl, curl_free);
HEAPGRADE_LATE(kLibcurl, curl_global_init);
HEAPGRADE_LATE(kLibcurl, curl_slist_append);
HEAPGRADE_LATE(kLibcurl, curl_slist_free_all);
HEAPGRADE_LATE(kLibcurl, curl_url);
HEAPGRADE_LATE(kLibcurl, curl_url_cleanup);
HEAPGRADE_LATE(kLibcurl, curl_url_get);
HEAPGRADE_LATE(kLibcurl, curl_url_set);

// Calls curl_easy_setopt, and throws if it fails. The function is looked up by hand because it is variadic,
// which HEAPGRADE_LATE (the macro that loads the functions above on first use) cannot wrap.
template <class Value>
void set_option(CURL* handle, CURLoption option, Value value) {
  static const auto set =
      reinterpret_cast<CURLcode (*)(CURL*, CURLoption, ...)>(find_in_library(kLibcurl, "curl_easy_setopt"));
  if (set(handle, option, value) != CURLE_OK) throw std::runtime_error("libcurl refused an option");
}

struct Transfer {
  const std::stop_token& stop;
  std::string head;  // the status line and headers, including those of interim answers
  std::string body;
};

struct AnswerHead {
  int64_t status = 0;
  RemoteFields headers;
};

size_t on_body(char* bytes, size_t /*one*/, size_t count, void* to) {
  std::string& body = static_cast<Transfer*>(to)->body;
  return body.append(bytes, count).size() > kMaxRemoteBytes ? 0 : count;
}

size_t on_header(char* bytes, size_t /*one*/, size_t count, void* to) {
  static_cast<Transfer*>(to)->head.append(bytes, count);
  return count;
}

int on_progress(void* to, curl_off_t /*a*/, curl_off_t /*b*/, curl_off_t /*c*/, curl_off_t /*d*/) {
  return static_cast<Transfer*>(to)->stop.stop_requested() ? 1 : 0;
}

void transfer_with_curl(const RemoteRequest& request, const std::string& origin, Transfer& transfer) {
  static const CURLcode ready = curl_global_init(CURL_GLOBAL_DEFAULT);
  const std::unique_ptr<CURL, void (*)(CURL*)> curl(ready == CURLE_OK ? curl_easy_init() : nullptr,
                                                    curl_easy_cleanup);
  if (!curl) throw std::bad_alloc();
  curl_slist* list = curl_slist_append(nullptr, "Expect:");
  const std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(list, curl_slist_free_all);
  for (const auto& [name, value] : request.headers)
    curl_slist_append(list, fmt::format("{}: {}", name, printable_line(value, 16'384)).c_str());

  CURL* handle = curl.get();
  set_option(handle, CURLOPT_URL, request.url.c_str());
  set_option(handle, CURLOPT_HTTPHEADER, list);
  set_option(handle, CURLOPT_USERAGENT, "heapgrade/" VERSION);
  set_option(handle, CURLOPT_NOSIGNAL, 1L);
  set_option(handle, CURLOPT_TIMEOUT, kRemoteTime.count());
  if (origin.starts_with("http:")) set_option(handle, CURLOPT_NOPROXY, "*");
  if (!request.body.empty()) set_option(handle, CURLOPT_POSTFIELDS, request.body.c_str());
  set_option(handle, CURLOPT_WRITEFUNCTION, on_body);
  set_option(handle, CURLOPT_HEADERFUNCTION, on_header);
  set_option(handle, CURLOPT_XFERINFOFUNCTION, on_progress);
  set_option(handle, CURLOPT_NOPROGRESS, 0L);
  for (const CURLoption option : {CURLOPT_WRITEDATA, CURLOPT_HEADERDATA, CURLOPT_XFERINFODATA})
    set_option(handle, option, &transfer);
  const CURLcode result = curl_easy_perform(handle);
  if (result == CURLE_WRITE_ERROR)
    throw RemoteError(fmt::format("{} answered with more than {}.", origin, byte_count(kMaxRemoteBytes)));
  if (result != CURLE_OK)
    throw RemoteError(fmt::format("{} did not answer: {}.", origin, curl_easy_strerror(result)));
}

AnswerHead read_head(std::string_view text) {
  AnswerHead head;
  while (!text.empty()) {
    std::string_view line = take_until(text, '\n');
    if (line.starts_with("HTTP/")) {
      take_until(line, ' ');
      head.status = parse_integer(line.substr(0, 3)).value_or(0);
    } else {
      std::string& value = head.headers[lowercase(take_until(line, ':'))];
      value.append(value.empty() ? "" : ", ").append(trim(line));
    }
  }
  return head;
}

// Returns the "next" URL in a Link header such as: <https://host/page?n=2>; rel="next", <...>; rel="last"
std::string next_in(std::string_view links) {
  while (!links.empty()) {
    take_until(links, '<');
    const std::string_view url = take_until(links, '>');
    std::string about = lowercase(links.substr(0, links.find('<')));
    std::erase_if(about, [](char c) { return c == '"' || c == ' '; });
    if (about.find("rel=next") != std::string::npos) return std::string(url);
  }
  return {};
}

}  // namespace

RemoteAnswer call_remote(const RemoteRequest& request) {
  const std::string origin = origin_to_call(request.url);
  Transfer transfer{request.stop};
  transfer_with_curl(request, origin, transfer);
  return read_answer(origin, transfer.head, transfer.body);
}

RemoteAnswer read_answer(const std::string& origin, std::string_view head, std::string_view body) {
  auto [status, headers] = read_head(head);
  if (status < 200 || status > 299) {
    const std::string words =
        status >= 300 && status <= 399
            ? "a redirect, which is never followed. Check the address, and give the one that it leads to."
            : printable_line(trim(body), 200);
    RemoteError error(fmt::format("{} answered {}{}", origin, status, words.empty() ? "." : ": " + words),
                      status);
    // Treat a 429 as throttling, and also a 403 with no rate limit remaining, which is how Canvas can signal
    // it.
    const std::string& remaining = headers["x-rate-limit-remaining"];
    error.is_throttled =
        status == 429 || (status == 403 && (remaining.starts_with('0') || remaining.starts_with('-')));
    error.retry_after =
        std::chrono::seconds(std::clamp<int64_t>(parse_integer(headers["retry-after"]).value_or(0), 0, 3600));
    throw error;
  }
  const auto shallow = [&](int depth, RemoteJson::parse_event_t /*event*/, const RemoteJson& /*value*/) {
    if (depth > kMaxJsonDepth)
      throw RemoteError(
          fmt::format("{} answered with JSON that is nested more than {} deep.", origin, kMaxJsonDepth));
    return true;
  };
  RemoteJson json = RemoteJson::parse(body, shallow, false);
  return {json.is_discarded() ? RemoteJson() : std::move(json), next_in(headers["link"])};
}

// The URL is read by libcurl's own parser, so that the host that is checked is the host that is called.
std::string origin_to_call(const std::string& url, const std::string& field) {
  if (url.size() > kMaxUrlBytes)
    throw InputError(
        fmt::format("The address \"{}\" has more than {} bytes.", printable_line(url, 60), kMaxUrlBytes),
        {field});
  const std::unique_ptr<CURLU, void (*)(CURLU*)> parsed(curl_url(), curl_url_cleanup);
  const bool is_url = url.find_first_of(std::string_view("\\\0", 2)) == std::string::npos &&
                      curl_url_set(parsed.get(), CURLUPART_URL, url.c_str(), 0) == CURLUE_OK;
  const auto part = [&](CURLUPart which) {
    char* text = nullptr;
    if (is_url) curl_url_get(parsed.get(), which, &text, CURLU_NO_DEFAULT_PORT);
    const std::unique_ptr<char, void (*)(void*)> owned(text, curl_free);
    return lowercase(text == nullptr ? "" : text);
  };
  const std::string scheme = part(CURLUPART_SCHEME);
  const std::string host = part(CURLUPART_HOST);
  const std::string port = part(CURLUPART_PORT);
  const bool is_loopback = host == "localhost" || host == "[::1]" ||
                           (host.starts_with("127.") && boost::urls::parse_ipv4_address(host).has_value());
  // Require the URL and its host to be printable, since both are stored and shown in messages. The host needs
  // its own check, because its percent escapes have been decoded.
  const bool is_text = printable(url) == url && printable(host) == host;
  if (host.empty() || !is_text || !(part(CURLUPART_USER) + part(CURLUPART_PASSWORD)).empty() ||
      (scheme != "https" && !(scheme == "http" && is_loopback)))
    throw InputError(fmt::format("\"{}\" is not an https address. Plain http will do only on this machine.",
                                 printable_line(url)),
                     {field});
  return scheme + "://" + host + (port.empty() ? "" : ":" + port);
}

std::string form_encoded(const RemoteFields& fields) {
  std::vector<std::string> pairs;
  for (const auto& [name, value] : fields) {
    if (!value.empty())
      pairs.push_back(name + "=" + boost::urls::encode(value, boost::urls::unreserved_chars));
  }
  return join(pairs, "&");
}

std::string with_query(const std::string& url, const RemoteFields& fields) {
  return url + (url.find('?') == std::string::npos ? "?" : "&") + form_encoded(fields);
}

const RemoteJson& member_at(const RemoteJson& object, const std::string& key) {
  static const RemoteJson none;
  const auto found = object.find(key);
  return found == object.end() ? none : *found;
}

std::string text_at(const RemoteJson& object, const std::string& key) {
  const RemoteJson& member = member_at(object, key);
  std::string text = member.is_string()           ? member.get<std::string>()
                     : member.is_number_integer() ? member.dump()
                                                  : "";
  return text.find('\0') == std::string::npos ? text : "";
}

std::vector<std::string> texts_at(const RemoteJson& object, const std::string& key) {
  std::vector<std::string> texts;
  for (const RemoteJson& each : member_at(object, key)) {
    if (each.is_string()) texts.push_back(each);
  }
  return texts;
}

}  // namespace heapgrade::lms
