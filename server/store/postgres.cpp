#include <endian.h>
#include <fmt/core.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/store/libpq.hpp"
#include "server/store/postgres.hpp"

namespace heapgrade::store {
namespace {

enum TypeId : Oid { kBytea = 17, kInt8 = 20, kInt4 = 23, kText = 25 };
constexpr int kBinary = 1;

using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

bool succeeded(const Result& result) {
  return PQresultStatus(result.get()) == PGRES_COMMAND_OK || PQresultStatus(result.get()) == PGRES_TUPLES_OK;
}

// Returns whether an error may be temporary. The SQLSTATE classes are, in order: connection failure,
// rollback, lack of resources, lock, operator intervention and I/O. libpq's own errors have no SQLSTATE, and
// count as temporary.
bool may_pass(const Result& result) {
  const char* state = PQresultErrorField(result.get(), PG_DIAG_SQLSTATE);
  constexpr std::array<std::string_view, 6> kClasses{"08", "40", "53", "55", "57", "58"};
  return state == nullptr || std::ranges::count(kClasses, std::string_view(state, 2)) != 0;
}

// Checks the URL before connecting, because libpq's error for a bad URL would quote it, password included.
void check_url(const std::string& url) {
  if (!url.starts_with("postgresql://") && !url.starts_with("postgres://"))
    throw InputError("--database takes a URL such as postgresql://heapgrade@db.example.edu/heapgrade.");
  const std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  if (!options) throw InputError("The database's URL is not valid. Percent-encode special characters in it.");
}

Row::Names column_names(const PGresult* result) {
  std::vector<std::string> names(static_cast<size_t>(PQnfields(result)));
  for (size_t column = 0; column < names.size(); ++column)
    names[column] = PQfname(result, static_cast<int>(column));
  return std::make_shared<const std::vector<std::string>>(std::move(names));
}

Row read_row(const PGresult* result, const Row::Names& names) {
  Row row{names};
  row.columns.reserve(names->size());
  for (int column = 0; column < PQnfields(result); ++column) {
    std::string bytes(PQgetvalue(result, 0, column), static_cast<size_t>(PQgetlength(result, 0, column)));
    const Oid type = PQftype(result, column);
    if (type == kInt8 || type == kInt4) {
      uint64_t number = bytes.empty() || bytes[0] >= 0 ? 0 : UINT64_MAX;
      for (const char byte : bytes) number = number << 8 | static_cast<unsigned char>(byte);
      row.columns.emplace_back(static_cast<int64_t>(number));
    } else if (type == kBytea) {
      row.columns.emplace_back(Bytes{std::move(bytes)});
    } else {
      row.columns.emplace_back(std::move(bytes));
    }
  }
  return row;
}

// A statement's parameters in libpq's binary format.
struct Binding {
  explicit Binding(Connection::Parameters parameters) {
    numbers.reserve(parameters.size());
    for (const Parameter& parameter : parameters) {
      if (const auto* number = std::get_if<int64_t>(&parameter.value)) {
        add(kInt8,
            {reinterpret_cast<const char*>(&numbers.emplace_back(htobe64(static_cast<uint64_t>(*number)))),
             8});
      } else {
        add(parameter.is_bytes ? kBytea : kText, std::get<std::string_view>(parameter.value));
      }
    }
  }

  void add(Oid type, std::string_view bytes) {
    types.push_back(type);
    values.push_back(bytes.empty() ? "" : &bytes.front());  // libpq would bind a null pointer as NULL
    lengths.push_back(static_cast<int>(bytes.size()));
    formats.push_back(kBinary);
  }

  std::vector<uint64_t> numbers;
  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
};

// Returns SQL that overrides the server's defaults, so that lock waits time out and commits reach the disk.
// It also makes queries use indexes: plans are cached, and one made while a table was empty would go on
// scanning the whole table.
std::string safe_settings(bool for_transaction) {
  return fmt::format(
      "SELECT set_config('lock_timeout', '{0}', {1}), set_config('enable_seqscan', 'off', {1}), "
      "set_config('enable_bitmapscan', 'off', {1}), set_config('jit', 'off', {1}); "
      "SELECT set_config('synchronous_commit', 'on', {1}) WHERE current_setting('synchronous_commit') = "
      "'off'",
      kLockTime.count(), for_transaction);
}

// A connection to PostgreSQL. Behind a connection pooler, each transaction may run in a different session, so
// a pooled connection uses no session state: no prepared statements, session settings or LISTEN.
class Postgres final : public Connection {
 public:
  // Options in the URL override the defaults listed before "dbname". The timeouts turn an unresponsive server
  // into an error.
  explicit Postgres(const std::string& url) {
    constexpr std::array<const char*, 8> kKeys{
        "connect_timeout",           "keepalives_idle", "keepalives_interval", "tcp_user_timeout",
        "fallback_application_name", "dbname",          "client_encoding",     nullptr};
    const std::array<const char*, 8> values{"5",         "15",        "5",    "30000",
                                            "heapgrade", url.c_str(), "UTF8", nullptr};
    handle_.reset(PQconnectdbParams(kKeys.data(), values.data(), 1));
    require(PQstatus(handle_.get()) == CONNECTION_OK);
    PQsetNoticeProcessor(handle_.get(), [](void*, const char*) {}, nullptr);
    // Detect a connection pooler by comparing the server's real process id with the one reported on
    // connecting. A pooler reports a made-up id.
    const Result backend(PQexec(handle_.get(), "SELECT pg_backend_pid()"), PQclear);
    require(backend);
    is_pooled_ = parse_integer(PQgetvalue(backend.get(), 0, 0)) != PQbackendPID(handle_.get());
    if (!is_pooled_) run_script(safe_settings(false));
  }

  const Dialect& dialect() const override {
    static const Dialect ours("postgres");
    return ours;
  }

  void execute(const std::string& sql, Parameters parameters, const RowReader& on_row) override {
    send(sql, Binding(parameters));
    PQsetSingleRowMode(handle_.get());  // rows are streamed, because a backup reads whole tables
    Row::Names names;
    Result last{nullptr, PQclear};
    while (Result result{PQgetResult(handle_.get()), PQclear}) {
      if (PQresultStatus(result.get()) == PGRES_SINGLE_TUPLE) {
        if (!names) names = column_names(result.get());
        on_row(read_row(result.get(), names));
      } else if (!last || succeeded(last)) {
        last = std::move(result);
      }
    }
    require(last);
  }

  void run_script(const std::string& sql) override {
    require(Result(PQexec(handle_.get(), sql.c_str()), PQclear));
  }

  // Begins a transaction. One that writes gets an idle timeout, so that a process that is paused in the
  // transaction cannot hold its locks for long.
  void begin(Transaction kind) override {
    if (kind == Transaction::snapshot) return run_script("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    run_script(fmt::format(
        "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '10s'; {}{}",
        is_pooled_ ? safe_settings(true) : "",
        kind == Transaction::unsynced ? "; SET LOCAL synchronous_commit = off" : ""));
  }

  bool roll_back() noexcept override {
    const PGTransactionStatusType status = PQtransactionStatus(handle_.get());
    if (status == PQTRANS_INTRANS || status == PQTRANS_INERROR) PQclear(PQexec(handle_.get(), "ROLLBACK"));
    return PQtransactionStatus(handle_.get()) == PQTRANS_IDLE;
  }

  void lock(const std::string& name) override {
    if (name == kSchemaLock)
      run_script("SET LOCAL lock_timeout = 0");  // a migration may take any length of time
    call("SELECT pg_advisory_xact_lock(hashtext($1))", name);
  }

  void announce(const std::string& topic) override {
    Connection::announce(topic);
    call("SELECT pg_notify('heapgrade', $1)", topic);
  }

  void resume_ids(const std::string& table) override {
    run_script(fmt::format("SELECT setval(pg_get_serial_sequence('{0}', 'id'), MAX(id)) FROM {0}", table));
  }

  int64_t schema_version() override {
    int64_t version = 0;
    const auto read = [&](const Row& row) { version = row.integer("version"); };
    execute("SELECT COUNT(to_regclass('schema_version')) AS version", {}, read);
    if (version != 0) execute("SELECT version FROM schema_version", {}, read);
    return version;
  }

  void set_schema_version(int64_t version) override {
    run_script(
        fmt::format("CREATE TABLE IF NOT EXISTS schema_version (version BIGINT NOT NULL); "
                    "DELETE FROM schema_version; INSERT INTO schema_version VALUES ({})",
                    version));
  }

  bool hear(std::chrono::milliseconds patience,
            const std::function<void(const std::string&)>& listener) override {
    if (is_pooled_) return false;
    if (!std::exchange(listening_, true)) run_script("LISTEN heapgrade");
    require(!has_input(patience) || PQconsumeInput(handle_.get()) != 0);
    while (const std::unique_ptr<PGnotify, void (*)(void*)> note{PQnotifies(handle_.get()), PQfreemem})
      listener(note->extra);
    return true;
  }

  // Treats pending input as a closed connection, because an idle connection receives input only when the
  // server is closing it.
  bool is_open() override { return PQstatus(handle_.get()) == CONNECTION_OK && !has_input({}); }

 private:
  bool has_input(std::chrono::milliseconds patience) const {
    pollfd socket{PQsocket(handle_.get()), POLLIN, 0};
    return poll(&socket, 1, static_cast<int>(patience.count())) > 0;
  }

  void call(const std::string& sql, const Parameter& parameter) {
    execute(sql, {&parameter, 1}, [](const Row&) {});
  }

  void send(const std::string& sql, const Binding& binding) {
    const auto count = static_cast<int>(binding.types.size());
    const int sent = is_pooled_ ? PQsendQueryParams(handle_.get(), sql.c_str(), count, binding.types.data(),
                                                    binding.values.data(), binding.lengths.data(),
                                                    binding.formats.data(), kBinary)
                                : PQsendQueryPrepared(handle_.get(), prepared(sql, binding).c_str(), count,
                                                      binding.values.data(), binding.lengths.data(),
                                                      binding.formats.data(), kBinary);
    require(sent != 0);
  }

  const std::string& prepared(const std::string& sql, const Binding& binding) {
    if (const auto found = prepared_.find(sql); found != prepared_.end()) return found->second;
    const std::string name = fmt::format("q{}", prepared_.size());
    const Result result(PQprepare(handle_.get(), name.c_str(), sql.c_str(),
                                  static_cast<int>(binding.types.size()), binding.types.data()),
                        PQclear);
    require(result);
    return prepared_[sql] = name;
  }

  void require(const Result& result) const { require(succeeded(result), may_pass(result)); }

  void require(bool done, bool passing = true) const {
    if (!done)
      throw StoreError(
          fmt::format("the database failed: {}", join(split_words(PQerrorMessage(handle_.get())), " ")),
          passing);
  }

  std::unique_ptr<PGconn, void (*)(PGconn*)> handle_{nullptr, PQfinish};
  std::map<std::string, std::string> prepared_;
  bool listening_ = false;
  bool is_pooled_ = false;
};

}  // namespace

std::unique_ptr<Connection> connect_postgres(const std::string& url) {
  check_url(url);
  return std::make_unique<Postgres>(url);
}

}  // namespace heapgrade::store
