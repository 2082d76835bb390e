#include "server/http/server.hpp"

#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/steady_timer.hpp>
#include <future>
#include <set>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/http/connection.hpp"

namespace heapgrade::http {
namespace {

namespace asio = boost::asio;
using asio::awaitable;
using asio::ip::tcp;
using namespace std::chrono_literals;

constexpr unsigned kHandlerThreads = 8;
constexpr rlim_t kMaxConnections = 10'000;
constexpr auto kCheckInterval = 500ms;
constexpr auto kStopTime = 3s;

// Returns the limit on connections: three quarters of the process's file descriptors. The rest are for the
// database and grading.
size_t room_for_connections() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) < 0) throw_errno("reading the limit on descriptors");
  return std::min(kMaxConnections, limit.rlim_cur / 4 * 3);
}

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

}  // namespace

// Only the event loop's thread touches this class's state, apart from the handler.
class Server::Impl {
 public:
  explicit Impl(const std::string& address)
      : acceptor_(listen_on(io_, address)), endpoint_(acceptor_.local_endpoint()) {}

  void start(Handler handler) {
    commons_.handler = std::move(handler);
    asio::co_spawn(io_, accept_all(), asio::detached);
    asio::co_spawn(io_, check_times(), asio::detached);
    loop_ = std::async(std::launch::async, [this] { io_.run(); });
  }

  std::string address() const {
    const std::string host = endpoint_.address().to_string();
    return endpoint_.address().is_v6() ? fmt::format("[{}]:{}", host, endpoint_.port())
                                       : fmt::format("{}:{}", host, endpoint_.port());
  }

  void wake(const std::string& topic) {
    asio::post(io_, [this, topic] {
      for (Connection* connection : connections_) connection->wake(topic);
    });
  }

  void wind_down(bool end_waits) {
    asio::post(io_, [this, end_waits] {
      acceptor_.close();
      clock_.cancel();
      commons_.closing = true;
      commons_.ending_waits = end_waits;
      for (Connection* connection : connections_) connection->wind_down();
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
        admit(Connection::over(std::move(socket), commons_));
      } else if (error != asio::error::operation_aborted) {
        // Accepting failed, most likely for lack of file descriptors. Close the longest-idle connection to
        // free one, and pause before trying again.
        spdlog::warn("accepting a connection: {}", error.message());
        evict_longest_idle();
        pause.expires_after(100ms);
        co_await pause.async_wait(kResult);
      }
    }
  }

  void admit(const std::shared_ptr<Connection>& connection) {
    if (connections_.size() >= room_ && !evict_longest_idle()) connection->evict();
    connections_.insert(connection.get());
    asio::co_spawn(io_, connection->serve(),
                   [this, connection](const std::exception_ptr&) { connections_.erase(connection.get()); });
  }

  bool evict_longest_idle() {
    const auto longest = std::ranges::min_element(connections_, {}, [](const Connection* connection) {
      return connection->idle_since().value_or(Steady::time_point::max());
    });
    if (longest == connections_.end() || !(*longest)->idle_since()) return false;
    (*longest)->evict();
    return true;
  }

  awaitable<void> check_times() {
    while (acceptor_.is_open()) {
      const auto now = Steady::now();
      for (Connection* connection : connections_) connection->check_time(now);
      clock_.expires_at(now + kCheckInterval);
      co_await clock_.async_wait(kResult);
    }
  }

  // These two members must outlive io_, whose destructor destroys any remaining connections.
  std::set<Connection*> connections_;
  Commons commons_{.pool = pool_};
  asio::io_context io_;
  asio::thread_pool pool_{kHandlerThreads};
  asio::steady_timer clock_{io_};
  tcp::acceptor acceptor_;
  tcp::endpoint endpoint_;
  size_t room_ = room_for_connections();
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
