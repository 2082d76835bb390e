#include "server/http/connection.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>

#include "grader/base/text.hpp"
#include "server/http/problem.hpp"

namespace heapgrade::http {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace wire = boost::beast::http;
using asio::awaitable;
using asio::ip::tcp;
using Parser = wire::request_parser<wire::string_body>;
using Message = wire::response<wire::string_body>;
using namespace std::chrono_literals;

constexpr uint32_t kMaxHeaderBytes = 16384;
constexpr size_t kBufferBytes = size_t{64} << 10;  // also limits a chunk's header, which Beast does not
// Bodies are read into memory. Those larger than kSmallBody share kBodyBudget. Smaller ones are exempt, so
// large uploads cannot block ordinary requests.
constexpr size_t kSmallBody = size_t{256} << 10;
constexpr size_t kBodyBudget = size_t{320} << 20;
// The time allowed for a request's headers. A request or response body gets the same time, plus a second for
// every kLeastBytesPerSecond bytes transferred.
constexpr auto kPatience = 30s;
constexpr size_t kLeastBytesPerSecond = 8192;
constexpr auto kLingerTime = 2s;
constexpr auto kPollInterval = 500ms;  // polling finds results that another process wrote

std::optional<Request> to_request(const wire::request_header<>& header) {
  Request request;
  request.method = header.method_string();
  for (const auto& field : header)
    request.headers[lowercase(std::string(field.name_string()))] = field.value();
  return request.set_target(std::string(header.target())) ? std::optional(std::move(request)) : std::nullopt;
}

Message to_wire(Response response, bool keep_alive, bool head_only) {
  Message message;
  message.result(response.status);
  message.set(wire::field::content_type, response.content_type);
  message.set(wire::field::cache_control, "no-store");
  message.set("X-Content-Type-Options", "nosniff");
  message.set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
  for (const auto& [name, value] : response.headers) message.set(name, printable_line(value, 8000));
  message.keep_alive(keep_alive);
  message.content_length(response.body.size());
  if (!head_only) message.body() = std::move(response.body);
  return message;
}

Response too_busy(std::string_view with) {
  Response response =
      problem(503, fmt::format("The server has too many {}. Nothing was stored; try again shortly.", with));
  response.headers["Retry-After"] = "5";
  return response;
}

// Returns the error response for a request that could not be read to its end.
Response refusal(beast::error_code error) {
  if (error == wire::error::header_limit)
    return problem(431, fmt::format("Send at most {} of headers.", byte_count(kMaxHeaderBytes)));
  if (error == asio::error::operation_aborted)
    return problem(408, "The request arrived too slowly. Nothing was stored; send it again.");
  return problem(
      400, fmt::format("The request is not complete, valid HTTP/1.1 ({}). Nothing was stored; send it again.",
                       error.message()));
}

Steady::time_point deadline_for(Steady::time_point start, size_t bytes_so_far) {
  return start + kPatience + std::chrono::seconds(bytes_so_far / kLeastBytesPerSecond);
}

// Holds one request's share of kBodyBudget.
class Reservation {
 public:
  explicit Reservation(size_t& total) : total_(total) {}
  Reservation(const Reservation&) = delete;
  ~Reservation() { give_back(); }

  bool take(size_t bytes) {
    if (bytes <= kSmallBody) return true;
    if (total_ + bytes > kBodyBudget) return false;
    total_ += held_ = bytes;
    return true;
  }
  void give_back() { total_ -= std::exchange(held_, 0); }

 private:
  size_t& total_;
  size_t held_ = 0;
};

class Conversation final : public Connection {
 public:
  Conversation(tcp::socket socket, Commons& commons)
      : commons_(commons), socket_(std::move(socket)), alarm_(socket_.get_executor()) {}

  awaitable<void> serve() override {
    beast::error_code ignored;
    std::ignore = socket_.set_option(tcp::no_delay(true), ignored);
    for (bool open = true; open && !commons_.closing && !evicted_;) open = co_await serve_request();
    if (!evicted_) co_return;
    const Message farewell = to_wire(too_busy("connections"), false, false);
    co_await send(farewell);
  }

  void wake(const std::string& topic) override {
    if (topic != topic_) return;
    woken_ = true;
    alarm_.cancel();
  }

  void wind_down() override {
    if (idle_since_) interrupt();
    wake(topic_);
  }

  void check_time(Steady::time_point now) override {
    if (now > deadline_) interrupt();
  }

  std::optional<Steady::time_point> idle_since() const override { return idle_since_; }

  void evict() override {
    evicted_ = true;
    idle_since_.reset();
    deadline_ = {};
    interrupt();
  }

 private:
  void interrupt() {
    beast::error_code ignored;
    std::ignore = socket_.cancel(ignored);
  }

  // Reads and answers one request. Returns whether the connection can be used for another.
  awaitable<bool> serve_request() {
    Parser parser;
    parser.header_limit(kMaxHeaderBytes);
    parser.body_limit(UINT64_MAX);  // the real limit is set once the handler has seen the headers
    idle_since_ = Steady::now();
    deadline_ = Steady::now() + kPatience;
    auto [error, size] = co_await wire::async_read_header(socket_, buffer_, parser, kResult);
    if (size > kMaxHeaderBytes) error = wire::error::header_limit;  // Beast's own limit is approximate
    idle_since_.reset();
    if (evicted_ || (error && (!parser.got_some() || commons_.closing))) co_return false;

    const auto started = Steady::now();
    Response response;
    if (error) {
      response = refusal(error);
    } else {
      response = co_await respond(parser);
      const std::string target(parser.get().target());
      spdlog::info("{} {} {} in {} ms", std::string(parser.get().method_string()),
                   printable_line(target.substr(0, target.find('?'))), response.status,
                   (Steady::now() - started) / 1ms);
    }
    commons_.handler.count(response.status, Steady::now() - started);
    const bool read_whole = !error && parser.is_done();
    const bool keep_alive = read_whole && parser.keep_alive() && !commons_.closing;
    const Message message =
        to_wire(std::move(response), keep_alive, !error && parser.get().method() == wire::verb::head);
    const bool sent = co_await send(message);
    if (sent && !read_whole) co_await linger();
    co_return keep_alive&& sent;
  }

  awaitable<Response> respond(Parser& parser) {
    auto request = to_request(parser.get());
    if (!request)
      co_return problem(400, "The URL is not valid. Percent-encode spaces and other special characters.");

    beast::error_code gone;
    request->peer = socket_.remote_endpoint(gone).address().to_string();

    std::optional<Response> response;
    Reservation reservation{commons_.body_bytes};
    if (!parser.is_done()) {
      std::variant<Response, BodyLimit> screened;
      const std::function<void()> screen = [&] { screened = commons_.handler.screen(*request); };
      co_await off_loop(screen, response);
      if (response) co_return std::move(*response);
      if (auto* refused = std::get_if<Response>(&screened)) co_return std::move(*refused);
      const BodyLimit& limit = std::get<BodyLimit>(screened);
      const uint64_t most = parser.content_length().value_or(limit.bytes);
      if (most > limit.bytes) co_return problem(413, limit.advice);
      if (!reservation.take(most)) co_return too_busy("large uploads");
      parser.body_limit(limit.bytes);
      const beast::error_code error = co_await read_body(parser);
      if (error) co_return error == wire::error::body_limit ? problem(413, limit.advice) : refusal(error);
      request->body = std::move(parser.get().body());
    }
    request->received = std::chrono::system_clock::now();

    Reply reply;
    const std::function<void()> handle = [&] { reply = commons_.handler.handle(std::move(*request)); };
    co_await off_loop(handle, response);
    request.reset();  // frees the body, which a wait does not need
    reservation.give_back();
    if (response) co_return std::move(*response);
    if (auto* ready = std::get_if<Response>(&reply)) co_return std::move(*ready);
    co_return co_await await_response(std::get<Wait>(reply));
  }

  awaitable<beast::error_code> read_body(Parser& parser) {
    if (parser.get().version() >= 11 && beast::iequals(parser.get()[wire::field::expect], "100-continue")) {
      const Message go_ahead{wire::status::continue_, 11};
      co_await send(go_ahead);
    }
    // Enlarge the buffer, because Beast reads no more at a time than the buffer has room for.
    buffer_.reserve(kBufferBytes);
    parser.eager(true);
    beast::error_code error;
    for (const auto start = Steady::now(); !error && !parser.is_done();) {
      deadline_ = deadline_for(start, parser.get().body().size());
      if (Steady::now() > deadline_) co_return asio::error::operation_aborted;
      error = std::get<0>(co_await wire::async_read_some(socket_, buffer_, parser, kResult));
    }
    buffer_.shrink_to_fit();
    co_return error;
  }

  awaitable<bool> send(const Message& message) {
    wire::response_serializer<wire::string_body> serializer(message);
    size_t sent = 0;
    for (const auto start = Steady::now(); !serializer.is_done();) {
      deadline_ = deadline_for(start, sent);
      const auto [error, size] = co_await wire::async_write_some(socket_, serializer, kResult);
      if (error) co_return false;
      sent += size;
    }
    co_return true;
  }

  awaitable<Response> await_response(const Wait& wait) {
    const auto deadline = Steady::now() + wait.patience;
    topic_ = wait.topic;
    std::optional<Response> response;
    const std::function<void()> poll = [&] { response = wait.poll(false); };
    const std::function<void()> poll_last = [&] { response = wait.poll(true); };
    while (!response) {
      woken_ = false;
      const bool last = commons_.ending_waits || Steady::now() >= deadline;
      co_await off_loop(last ? poll_last : poll, response);
      if (response || woken_) continue;
      alarm_.expires_at(std::min(deadline, Steady::now() + kPollInterval));
      co_await alarm_.async_wait(kResult);
    }
    topic_.clear();
    co_return std::move(*response);
  }

  // Runs `work` on the handler pool, and resumes on the event loop. If `work` throws, `on_failure` is set to
  // a 500 response. This avoids co_spawn, whose completion would queue again behind the pool's other work.
  awaitable<void> off_loop(const std::function<void()>& work, std::optional<Response>& on_failure) {
    deadline_ = Steady::time_point::max();
    const auto start = [this, &work, &on_failure](auto resume) {
      const auto loop = asio::prefer(socket_.get_executor(), asio::execution::outstanding_work.tracked);
      asio::post(commons_.pool, [&work, &on_failure, loop, resume = std::move(resume)]() mutable {
        try {
          work();
        } catch (const std::exception& error) {
          spdlog::error("a handler failed: {}", printable(error.what()));
          on_failure =
              problem(500, "The server failed. Try again, and tell the course staff if it keeps happening.");
        }
        asio::post(loop, std::move(resume));
      });
    };
    return asio::async_initiate<const asio::use_awaitable_t<>&, void()>(start, asio::use_awaitable);
  }

  // Discards the client's remaining input for a short time. Closing a socket that has unread input resets the
  // connection, and the client would lose the response.
  awaitable<void> linger() {
    beast::error_code error;
    std::ignore = socket_.shutdown(tcp::socket::shutdown_send, error);
    deadline_ = Steady::now() + kLingerTime;
    buffer_.clear();
    while (!error && Steady::now() < deadline_)
      error = std::get<0>(co_await socket_.async_read_some(buffer_.prepare(16384), kResult));
  }

  Commons& commons_;
  tcp::socket socket_;
  beast::flat_buffer buffer_{kBufferBytes};
  Steady::time_point deadline_ = Steady::time_point::max();
  std::optional<Steady::time_point> idle_since_;
  bool evicted_ = false;
  asio::steady_timer alarm_;
  std::string topic_;  // the topic of the current Wait, or empty
  bool woken_ = false;
};

}  // namespace

std::unique_ptr<Connection> Connection::over(tcp::socket socket, Commons& commons) {
  return std::make_unique<Conversation>(std::move(socket), commons);
}

}  // namespace heapgrade::http
