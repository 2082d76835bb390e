#include "server/http/server.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/as_tuple.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>
#include <future>
#include <set>
#include <thread>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::http {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace wire = boost::beast::http;
using asio::awaitable;
using asio::ip::tcp;
using Parser = wire::request_parser<wire::string_body>;
using Steady = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr auto kResult = asio::as_tuple(asio::use_awaitable);
constexpr uint32_t kMaxHeaderBytes = 16384;
constexpr unsigned kHandlerThreads = 8;
// Bodies are read into memory. Those that are not small share a budget, and the rest cannot be crowded out.
constexpr size_t kSmallBody = size_t{256} << 10;
constexpr size_t kBodyBudget = size_t{320} << 20;
constexpr auto kHeaderTime = 30s;
constexpr auto kBodyTime = 120s;
constexpr auto kLingerTime = 2s;
constexpr auto kPollInterval = 500ms;  // finds results that another process wrote
constexpr auto kStopTime = 3s;

tcp::acceptor listen_on(asio::io_context& io, const std::string& address) {
  const size_t colon = address.rfind(':');
  const auto port = colon == std::string::npos ? std::nullopt : parse_integer(address.substr(colon + 1));
  if (!port || *port < 0 || *port > 65535 || colon == 0) {
    throw InputError(fmt::format("--listen takes HOST:PORT, such as 127.0.0.1:8080, not \"{}\".", address));
  }
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  try {
    const auto found = tcp::resolver(io).resolve(host, std::to_string(*port), tcp::resolver::passive);
    const auto v4 = std::find_if(found.begin(), found.end(),
                                 [](const auto& entry) { return entry.endpoint().address().is_v4(); });
    return {io, (v4 == found.end() ? found.begin() : v4)->endpoint()};
  } catch (const boost::system::system_error& error) {
    throw InputError(fmt::format("Cannot listen on {}: {}. Choose another address with --listen.", address,
                                 error.code().message()));
  }
}

std::optional<Request> to_request(const wire::request_header<>& header) {
  Request request;
  request.method = header.method_string();
  for (const auto& field : header)
    request.headers[lowercase(std::string(field.name_string()))] = field.value();
  return request.set_target(std::string(header.target())) ? std::optional(std::move(request)) : std::nullopt;
}

wire::response<wire::string_body> to_wire(Response response, bool keep_alive, bool head_only) {
  wire::response<wire::string_body> message;
  message.result(response.status);
  message.set(wire::field::content_type, response.content_type);
  message.set(wire::field::cache_control, "no-store");
  message.set("X-Content-Type-Options", "nosniff");
  message.set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
  for (const auto& [name, value] : response.headers) message.set(name, printable_line(value, 2000));
  message.keep_alive(keep_alive);
  message.content_length(response.body.size());
  if (!head_only) message.body() = std::move(response.body);
  return message;
}

// Whether an error means a malformed request, as opposed to a client that has gone.
bool is_malformed(beast::error_code error) {
  return error.category() == beast::error_code(wire::error::bad_method).category() &&
         error != wire::error::end_of_stream;
}

// One request's share of the budget for bodies.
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

struct Connection {
  beast::tcp_stream stream;
  beast::flat_buffer buffer;
  asio::steady_timer alarm;
  bool idle = true;
  std::string topic;  // of the wait that it is in
  bool woken = false;

  explicit Connection(tcp::socket socket) : stream(std::move(socket)), alarm(stream.get_executor()) {}

  void wake() {
    woken = true;
    alarm.cancel();
  }
};

}  // namespace

// Everything here but the handler is touched only by the event loop's thread.
class Server::Impl {
 public:
  explicit Impl(const std::string& address)
      : acceptor_(listen_on(io_, address)), endpoint_(acceptor_.local_endpoint()) {}

  void start(Handler handler) {
    handler_ = std::move(handler);
    asio::co_spawn(io_, accept_all(), asio::detached);
    loop_ = std::async(std::launch::async, [this] { io_.run(); });
  }

  std::string address() const {
    const std::string host = endpoint_.address().to_string();
    return endpoint_.address().is_v6() ? fmt::format("[{}]:{}", host, endpoint_.port())
                                       : fmt::format("{}:{}", host, endpoint_.port());
  }

  void wake(const std::string& topic) {
    asio::post(io_, [this, topic] {
      for (Connection* connection : connections_) {
        if (connection->topic == topic) connection->wake();
      }
    });
  }

  void wind_down(bool end_waits) {
    asio::post(io_, [this, end_waits] {
      acceptor_.close();
      ending_waits_ = end_waits;
      for (Connection* connection : connections_) {
        if (connection->idle) connection->stream.cancel();
        connection->wake();
      }
    });
  }

  void stop() {
    if (!loop_.valid()) return;
    wind_down(true);
    loop_.wait_for(kStopTime);
    io_.stop();
    loop_.get();
    pool_.join();
  }

 private:
  awaitable<void> accept_all() {
    asio::steady_timer pause(io_);
    while (acceptor_.is_open()) {
      auto [error, socket] = co_await acceptor_.async_accept(kResult);
      if (!error) {
        asio::co_spawn(io_, serve(std::move(socket)), asio::detached);
      } else if (error != asio::error::operation_aborted) {
        // Most likely out of descriptors, which passes as connections close.
        spdlog::warn("accepting a connection: {}", error.message());
        pause.expires_after(100ms);
        co_await pause.async_wait(kResult);
      }
    }
  }

  awaitable<void> serve(tcp::socket socket) {
    beast::error_code ignored;
    std::ignore = socket.set_option(tcp::no_delay(true), ignored);
    Connection connection(std::move(socket));
    const auto forget = [this](Connection* closed) { connections_.erase(closed); };
    const std::unique_ptr<Connection, decltype(forget)> on_exit(*connections_.insert(&connection).first,
                                                                forget);
    for (bool open = true; open && acceptor_.is_open();) open = co_await serve_request(connection);
  }

  // Returns whether the connection can take another.
  awaitable<bool> serve_request(Connection& connection) {
    Parser parser;
    parser.header_limit(kMaxHeaderBytes);
    parser.body_limit(UINT64_MAX);  // until the handler has seen the header
    connection.idle = true;
    connection.stream.expires_after(kHeaderTime);
    const auto [error, size] =
        co_await wire::async_read_header(connection.stream, connection.buffer, parser, kResult);
    connection.idle = false;
    if (error && !is_malformed(error)) co_return false;

    const auto started = Steady::now();
    Response response;
    if (error) {
      response = refusal(error);
    } else {
      response = co_await respond(connection, parser);
      const std::string target(parser.get().target());
      spdlog::info("{} {} {} in {} ms", std::string(parser.get().method_string()),
                   printable_line(target.substr(0, target.find('?'))), response.status,
                   (Steady::now() - started) / 1ms);
    }
    handler_.count(response.status, Steady::now() - started);
    const bool read_whole = !error && parser.is_done();
    const bool keep_alive = read_whole && parser.keep_alive() && acceptor_.is_open();
    const auto message =
        to_wire(std::move(response), keep_alive, !error && parser.get().method() == wire::verb::head);
    connection.stream.expires_after(kBodyTime);
    const auto [write_error, written] = co_await wire::async_write(connection.stream, message, kResult);
    if (!write_error && !read_whole) co_await linger(connection);
    co_return keep_alive && !write_error;
  }

  awaitable<Response> respond(Connection& connection, Parser& parser) {
    auto request = to_request(parser.get());
    if (!request)
      co_return problem(400, "The URL is not valid. Percent-encode spaces and other special characters.");

    beast::error_code gone;
    request->peer = connection.stream.socket().remote_endpoint(gone).address().to_string();

    std::optional<Response> response;
    Reservation reservation{bodies_};
    if (!parser.is_done()) {
      std::variant<Response, BodyLimit> screened;
      const std::function<void()> screen = [&] { screened = handler_.screen(*request); };
      co_await off_loop(screen, response);
      if (response) co_return std::move(*response);
      if (auto* refused = std::get_if<Response>(&screened)) co_return std::move(*refused);
      const BodyLimit& limit = std::get<BodyLimit>(screened);
      const uint64_t most = parser.content_length().value_or(limit.bytes);
      if (most > limit.bytes) co_return too_large(limit);
      if (!reservation.take(most)) co_return too_busy();
      parser.body_limit(limit.bytes);
      const beast::error_code error = co_await read_body(connection, parser);
      if (error) co_return error == wire::error::body_limit ? too_large(limit) : refusal(error);
      request->body = std::move(parser.get().body());
    }
    request->received = std::chrono::system_clock::now();

    Reply reply;
    const std::function<void()> handle = [&] { reply = handler_.handle(*request); };
    co_await off_loop(handle, response);
    request.reset();  // the body is not kept through a wait
    reservation.give_back();
    if (response) co_return std::move(*response);
    if (auto* ready = std::get_if<Response>(&reply)) co_return std::move(*ready);
    co_return co_await await_response(connection, std::get<Wait>(reply));
  }

  static awaitable<beast::error_code> read_body(Connection& connection, Parser& parser) {
    connection.stream.expires_after(kBodyTime);
    if (parser.get().version() >= 11 && beast::iequals(parser.get()[wire::field::expect], "100-continue")) {
      const auto go_ahead = to_continue();
      co_await wire::async_write(connection.stream, go_ahead, kResult);
    }
    connection.buffer.reserve(size_t{64}
                              << 10);  // Beast reads no more at a time than the buffer has room for
    const auto [error, size] =
        co_await wire::async_read(connection.stream, connection.buffer, parser, kResult);
    connection.buffer.shrink_to_fit();
    co_return error;
  }

  static wire::response<wire::string_body> to_continue() { return {wire::status::continue_, 11}; }

  awaitable<Response> await_response(Connection& connection, const Wait& wait) {
    const auto deadline = Steady::now() + wait.patience;
    connection.topic = wait.topic;
    std::optional<Response> response;
    const std::function<void()> poll = [&] { response = wait.poll(false); };
    const std::function<void()> poll_last = [&] { response = wait.poll(true); };
    while (!response) {
      connection.woken = false;
      const bool last = ending_waits_ || Steady::now() >= deadline;
      co_await off_loop(last ? poll_last : poll, response);
      if (response || connection.woken) continue;
      connection.alarm.expires_at(std::min(deadline, Steady::now() + kPollInterval));
      co_await connection.alarm.async_wait(kResult);
    }
    connection.topic.clear();
    co_return std::move(*response);
  }

  // If `work` throws, `on_failure` gets the response for that.
  awaitable<void> off_loop(const std::function<void()>& work, std::optional<Response>& on_failure) {
    try {
      co_await asio::co_spawn(pool_, call(work), asio::use_awaitable);
    } catch (const std::exception& error) {
      spdlog::error("a handler failed: {}", printable(error.what()));
      on_failure =
          problem(500, "The server failed. Try again, and tell the course staff if it keeps happening.");
    }
  }

  static awaitable<void> call(const std::function<void()>& work) {
    work();
    co_return;
  }

  // Closing with unread input resets the connection, and the client would lose the response.
  static awaitable<void> linger(Connection& connection) {
    beast::error_code error;
    std::ignore = connection.stream.socket().shutdown(tcp::socket::shutdown_send, error);
    connection.stream.expires_after(kLingerTime);
    connection.buffer.clear();
    while (!error)
      error =
          std::get<0>(co_await connection.stream.async_read_some(connection.buffer.prepare(16384), kResult));
  }

  static Response too_large(const BodyLimit& limit) { return problem(413, limit.advice); }

  static Response too_busy() {
    Response response =
        problem(503, "The server is reading too many large uploads. Nothing was stored; try again shortly.");
    response.headers["Retry-After"] = "5";
    return response;
  }

  static Response refusal(beast::error_code error) {
    if (error == wire::error::header_limit)
      return problem(431, fmt::format("Send at most {} of headers.", byte_count(kMaxHeaderBytes)));
    return problem(
        400,
        fmt::format("The request is not complete, valid HTTP/1.1 ({}). Nothing was stored; send it again.",
                    error.message()));
  }

  size_t bodies_ = 0;
  Handler handler_;
  std::set<Connection*> connections_;  // outlives io_, whose end destroys any that remain
  asio::io_context io_;
  asio::thread_pool pool_{kHandlerThreads};
  tcp::acceptor acceptor_;
  tcp::endpoint endpoint_;
  bool ending_waits_ = false;
  std::future<void> loop_;
};

Server::Server(const std::string& address) : impl_(std::make_unique<Impl>(address)) {}

Server::~Server() {
  try {
    impl_->stop();
  } catch (const std::exception& error) {
    spdlog::error("stopping the server: {}", error.what());
  }
}

void Server::start(Handler handler) {
  impl_->start(std::move(handler));
}

std::string Server::address() const {
  return impl_->address();
}

void Server::wake(const std::string& topic) {
  impl_->wake(topic);
}

void Server::stop_accepting() {
  impl_->wind_down(false);
}

void Server::stop() {
  impl_->stop();
}

}  // namespace heapgrade::http
