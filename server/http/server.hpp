#pragma once

#include <memory>

#include "server/http/message.hpp"

namespace heapgrade::http {

// An HTTP/1.1 server. One thread runs the event loop and never blocks; handlers run on a small pool.
class Server {
 public:
  // Binds HOST:PORT, or throws InputError; port 0 takes any free one. Connections wait until start.
  explicit Server(const std::string& address);
  ~Server();

  void start(Handler handler);
  // HOST:PORT, as bound.
  std::string address() const;

  // Polls the waits on `topic` now. Any thread may call it.
  void wake(const std::string& topic);

  // Refuses new connections, and closes idle ones. Requests under way go on.
  void stop_accepting();
  // Also ends every wait, and returns once the last response is sent or a few seconds have passed.
  void stop();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace heapgrade::http
