// Declares the subcommands that work on a course, and their options.
#include <algorithm>

#include "cli/course_grammar.hpp"
#include "cli/staff.hpp"
#include "cli/terminal.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "server/service.hpp"

namespace heapgrade::cli {
namespace {

std::string example_of(const StaffCommand& staff) {
  return join(split_words(staff.words + " " + staff.example + " --data course"), " ");
}

class CourseGrammar : public Grammar {
 public:
  CourseGrammar(CLI::App& app, Actions& actions, std::string_view first_word) : Grammar(app, actions) {
    add_storage();
    add_service();
    add_course(first_word);
  }

 private:
  void add_data(CLI::App& app) {
    app.add_option("--data", data_, "The course's data folder; by default $HEAPGRADE_DATA")->type_name("DIR");
    app.add_option("--database", database_, "Or its PostgreSQL database; by default $HEAPGRADE_DATABASE")
        ->type_name("URL");
  }

  store::Location location() const {
    if (!database_.empty()) return {{}, database_};
    if (!data_.empty()) return store::Location::in_folder(data_);
    if (const char* url = secure_getenv("HEAPGRADE_DATABASE"); url != nullptr && *url != 0) return {{}, url};
    if (const char* folder = secure_getenv("HEAPGRADE_DATA"); folder != nullptr && *folder != 0)
      return store::Location::in_folder(folder);
    throw InputError(
        "Say where the course is, with --data DIR or --database URL, or HEAPGRADE_DATA or "
        "HEAPGRADE_DATABASE.");
  }

  void add_storage() {
    add_data(command(app_, "init", "Make a course", "init --data course",
                     [this] { return run_init(location()); }));
    CLI::App& backup =
        command(app_, "backup", "Copy a course to one file, even while it is being served",
                "backup monday.db --data course", [this] { return run_copy(location(), {file_}); });
    CLI::App& restore =
        command(app_, "restore", "Make a course from a backup, or from another course's data folder",
                "restore monday.db --database postgresql:///heapgrade", [this] {
                  return run_copy(std::filesystem::is_directory(file_) ? store::Location::in_folder(file_)
                                                                       : store::Location{file_},
                                  location());
                });
    for (CLI::App* each : {&backup, &restore}) {
      each->add_option("FILE", file_, "The backup")->required();
      add_data(*each);
    }
  }

  void add_field(CLI::App& app, const operations::Field& field, bool positional) {
    using Kind = operations::Field::Kind;
    std::string name = field.name;
    std::ranges::replace(name, '_', '-');
    std::vector<std::string>& values = staff_.values[field.name];
    if (field.kind == Kind::flag) {
      app.add_flag_callback("--" + name, [&values] { values = {"true"}; }, field.help);
      return;
    }
    std::string capitals = field.name;
    for (char& c : capitals) c = static_cast<char>(std::toupper(c));
    const std::string help = field.kind == Kind::lab ? "A built-in lab or a lab's folder" : field.help;
    auto* option = app.add_option(positional ? capitals : "--" + name, values, help)
                       ->type_name(field.is_file() ? "FILE" : "TEXT");
    const bool many = field.kind == Kind::list || field.kind == Kind::files;
    option->required(field.required || field.place == operations::Field::Place::path)
        ->allow_extra_args(many && positional);
    if (!many) option->expected(1);
  }

  void add_staff_command(CLI::App& parent, const std::string& name, const StaffCommand& staff) {
    const operations::Operation& operation = *staff.operation;
    CLI::App& app =
        command(parent, name, staff.summary.empty() ? operation.summary : staff.summary, example_of(staff),
                [this, &staff] { return run_staff(staff, location(), staff_); });
    for (const std::string& wanted : staff.positionals) {
      const operations::Field* field = operation.field(wanted);
      if (field == nullptr) throw std::logic_error(operation.id + " has no field " + wanted);
      add_field(app, *field, true);
    }
    for (const operations::Field& field : operation.fields) {
      if (field.is_option && std::ranges::count(staff.positionals, field.name) == 0)
        add_field(app, field, false);
    }
    if (!staff.formats.empty()) {
      app.add_option("--format", staff_.format, "How to print it")
          ->check(CLI::IsMember(staff.formats))
          ->capture_default_str();
    }
    app.add_option("-o,--output", staff_.output, "Where to write it; by default stdout")->type_name("FILE");
    app.add_option("--course", staff_.course, "Which course; by default $HEAPGRADE_COURSE, or else the first")
        ->type_name("NAME");
    add_data(app);
  }

  // Declaring every staff command would slow the program's start, so a group's subcommands are declared only
  // if `first_word` names that group.
  void add_course(std::string_view first_word) {
    for (const StaffCommand& staff : staff_commands()) {
      const std::vector<std::string> words = split_words(staff.words);
      const auto group = std::ranges::find(staff_groups(), words[0], &StaffGroup::name);
      if (words.size() == 1) {
        add_staff_command(app_, words[0], staff);
        continue;
      }
      if (app_.get_subcommands([&](CLI::App* app) { return app->get_name() == words[0]; }).empty())
        command(app_, words[0], group->summary, example_of(staff));
      if (words[0] == first_word) add_staff_command(*app_.get_subcommand(words[0]), words[1], staff);
    }
  }

  void add_service() {
    const auto service = [this](const std::optional<std::string>& listen) {
      server::run_service({location(), listen, workers_, proxy_});
      return kSuccess;
    };
    CLI::App& serve =
        command(app_, "serve", "Take submissions over HTTP, and grade them",
                "serve --data course --listen 127.0.0.1:8080", [=, this] { return service(listen_); });
    CLI::App& worker = command(app_, "worker", "Grade queued submissions, with no HTTP",
                               "worker --data course", [=] { return service(std::nullopt); });
    serve.add_option("--listen", listen_, "Where to listen; port 0 takes any free one")
        ->type_name("HOST:PORT")
        ->capture_default_str();
    auto* proxy = repeated(serve, "--trusted-proxy", proxy_.addresses, "ADDRESS",
                           "Believe the headers of the proxy at this address; may be repeated");
    serve
        .add_option("--sso-header", proxy_.sso_header, "Sign in the user whom the proxy names in this header")
        ->type_name("NAME")
        ->needs(proxy);
    serve
        .add_option("--path-prefix", proxy_.path_prefix,
                    "The path under which a proxy serves it, such as /grader")
        ->type_name("PATH");
    for (CLI::App* each : {&serve, &worker}) {
      each->add_option("--workers", workers_, "How many submissions to grade at once")
          ->check(CLI::Range(each == &serve ? 0 : 1, 256))
          ->capture_default_str();
      add_data(*each);
    }
  }

  StaffOptions staff_;
  web::ProxyOptions proxy_;
  std::string data_;
  std::string database_;
  std::string file_;
  std::string listen_ = "127.0.0.1:8080";
  unsigned workers_ = core_count();
};

}  // namespace

std::shared_ptr<Grammar> course_grammar(CLI::App& app, Grammar::Actions& actions,
                                        std::string_view first_word) {
  return std::make_shared<CourseGrammar>(app, actions, first_word);
}

}  // namespace heapgrade::cli
