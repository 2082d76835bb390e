// Serves the requests on one client's connection. Only the event loop's thread may use the types here.
#pragma once

#include <boost/asio/as_tuple.hpp>
#include <boost/asio/awaitable.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <utility>

#include "server/http/message.hpp"

namespace heapgrade::http {

using Steady = std::chrono::steady_clock;
// A completion token that makes an awaited call return its error instead of throwing it.
constexpr auto kResult = boost::asio::as_tuple(boost::asio::use_awaitable);

// The state that all connections of one server share.
struct Commons {
  Handler handler;
  boost::asio::thread_pool& pool;  // the threads on which the handler runs
  size_t body_bytes = 0;           // the bytes now reserved for large request bodies
  bool closing = false;
  bool ending_waits = false;
};

class Connection {
 public:
  static std::unique_ptr<Connection> over(boost::asio::ip::tcp::socket socket, Commons& commons);
  virtual ~Connection() = default;

  // Answers requests until the client or the server ends the connection.
  virtual boost::asio::awaitable<void> serve() = 0;

  // If the current request is a long poll (a Wait) on `topic`, checks now whether its response is ready.
  virtual void wake(const std::string& topic) = 0;
  // Tells the connection that `Commons::closing` or `Commons::ending_waits` has been set.
  virtual void wind_down() = 0;
  // Cancels the current read or write if the client has missed its deadline. The server calls this regularly.
  virtual void check_time(Steady::time_point now) = 0;

  // Returns when the connection began to wait for a request's headers, or nullopt if it is not waiting.
  virtual std::optional<Steady::time_point> idle_since() const = 0;
  // Closes an idle connection, to make room for another.
  virtual void evict() = 0;
};

}  // namespace heapgrade::http
