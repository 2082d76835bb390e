#include "tests/support/client.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <fstream>

#include "grader/base/error.hpp"
#include "grader/base/files.hpp"

namespace heapgrade::test {

namespace fs = std::filesystem;

Client::Client(const std::string& url)
    : socket_(Descriptor::checked(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "making a socket")) {
  const timeval patience{120, 0};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket_.get(), SOL_SOCKET, option, &patience, sizeof patience);
  const auto port = static_cast<uint16_t>(std::stoi(url.substr(url.rfind(':') + 1)));
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  if (connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) < 0)
    throw_errno("connecting");
}

void Client::send(std::string_view bytes) const {
  ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

void Client::finish_sending() const {
  shutdown(socket_.get(), SHUT_WR);
}

std::string Client::receive() const {
  std::string all;
  std::array<char, 16384> chunk;
  while (const ssize_t count = recv(socket_.get(), chunk.data(), chunk.size(), 0)) {
    if (count < 0 && errno == ECONNRESET) break;
    if (count < 0) throw_errno("waiting for the server");
    all.append(chunk.data(), static_cast<size_t>(count));
  }
  return all;
}

std::string request_head(const std::string& line, const std::string& token, size_t content_length) {
  return fmt::format(
      "{} HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer {}\r\nConnection: close\r\nContent-Length: "
      "{}\r\n\r\n",
      line, token, content_length);
}

std::string exchange(const std::string& url, const std::string& line, const std::string& token,
                     const std::string& body) {
  const Client client(url);
  client.send(request_head(line, token, body.size()) + body);
  return client.receive();
}

Footprint footprint_of(const Process& process) {
  const fs::path folder = fmt::format("/proc/{}", process.id());
  const std::string status = read_file(folder / "status", 1 << 16);
  const auto figure = [&](const std::string& name) {
    return std::stoul(status.substr(status.find(name) + name.size()));
  };
  Footprint footprint{static_cast<size_t>(std::distance(fs::directory_iterator(folder / "fd"), {})),
                      figure("Threads:"), 0, figure("VmRSS:"), figure("VmHWM:")};
  for (const auto& other : fs::directory_iterator("/proc")) {
    std::string stat;  // "ID (NAME) STATE PARENT ..."
    std::getline(std::ifstream(other.path() / "stat"), stat);
    const size_t name_end = stat.rfind(") ");
    if (name_end != std::string::npos && std::stoi(stat.substr(name_end + 4)) == process.id())
      ++footprint.children;
  }
  return footprint;
}

}  // namespace heapgrade::test
