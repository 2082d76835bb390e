// A raw HTTP client for a server that a test started, and a measure of the resources that a process holds.
#pragma once

#include <string>

#include "tests/support/process.hpp"

namespace heapgrade::test {

// A bare connection to a server that the test started, for what curl would never send.
class Client {
 public:
  explicit Client(const std::string& url);

  // Does nothing once the server has closed its end.
  void send(std::string_view bytes) const;
  void finish_sending() const;
  // Everything until the server closes its end. Throws if it is silent for two minutes.
  std::string receive() const;

 private:
  Descriptor socket_;
};

// For a request after which the server is to close the connection.
std::string request_head(const std::string& line, const std::string& token, size_t content_length);
// One request, on a new connection.
std::string exchange(const std::string& url, const std::string& line, const std::string& token,
                     const std::string& body = "");

// What a running process holds.
struct Footprint {
  size_t descriptors = 0;
  size_t threads = 0;
  size_t children = 0;
  size_t resident_kib = 0;
  size_t peak_kib = 0;
};
Footprint footprint_of(const Process& process);

}  // namespace heapgrade::test
