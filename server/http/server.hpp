// An HTTP/1.1 server that passes each request to a Handler (message.hpp).
//
// `Server::start` runs an event loop that accepts connections and starts `Connection::serve` for each. For
// each request, a connection reads the headers, asks `Handler::screen` whether to read the body (if there is
// one), reads it, calls `Handler::handle` and sends the response. If `handle` returns a Wait, the connection
// polls it until it gives a response, and `wake` triggers a poll early.
//
// One thread runs the event loop and never blocks; handlers run on a small pool. Headers, bodies, the time
// that a client may take and the number of connections all have limits. When the server is full, it closes
// the connection that has been idle longest, or refuses the new one if none is idle.
#pragma once

#include <memory>

#include "server/http/message.hpp"

namespace heapgrade::http {

// Owns the listening socket, the event loop's thread and the handler pool.
class Server {
 public:
  // Binds to HOST:PORT, or throws InputError. Port 0 picks any free port. Clients wait until `start` is
  // called.
  explicit Server(const std::string& address);
  ~Server();

  void start(Handler handler);
  // Returns the HOST:PORT that was actually bound.
  std::string address() const;

  // Polls every Wait on `topic` now. Any thread may call this.
  void wake(const std::string& topic);

  // Refuses new connections and closes idle ones. Requests in progress continue.
  void stop_accepting();
  // Stops accepting and ends every Wait. Returns when the last response has been sent, or after a few
  // seconds.
  void stop();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace heapgrade::http
