// The command line's grammar. The only file that knows CLI11.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <functional>
#include <map>

#include "cli/commands.hpp"
#include "cli/staff.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/report/formats.hpp"
#include "server/service.hpp"

namespace heapgrade::cli {
namespace {

std::string example_of(const StaffCommand& staff) {
  return join(split_words(staff.words + " " + staff.example + " --data course"), " ");
}

class CommandLine {
 public:
  explicit CommandLine(std::string_view first_word) {
    app_.set_version_flag("--version", "heapgrade " VERSION);
    app_.footer("Example:\n  heapgrade grade malloc-32 mm.c");
    app_.require_subcommand(0, 1);
    add_grading();
    add_batch();
    add_labs();
    add_traces();
    add_storage();
    add_service();
    add_course(first_word);
  }

  int run(int argc, char** argv) {
    try {
      // What follows "--" is another program's command line, which CLI11 would try to make sense of.
      char** const end = argv + argc;
      char** const dashes = argc > 2 && std::string_view(argv[2]) == "record"
                                ? std::find(argv, end, std::string_view("--"))
                                : end;
      app_.parse(static_cast<int>(dashes - argv), argv);
      if (dashes != end) trace_.words.insert(trace_.words.end(), dashes + 1, end);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      throw InputError(std::string(error.what()) + "\nRun with --help to see the usage.");
    }
    const CLI::App* chosen = &app_;
    while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
    if (const auto action = actions_.find(chosen); action != actions_.end()) return action->second();
    tell(chosen->help());
    return kBadInput;
  }

 private:
  CLI::App& command(CLI::App& parent, const std::string& name, const std::string& summary,
                    const std::string& example, std::function<int()> action = {}) {
    CLI::App& added = *parent.add_subcommand(name, summary);
    added.footer(std::string("Example:\n  heapgrade ") + example);
    if (action) actions_[&added] = std::move(action);
    return added;
  }

  // An option that takes one value each time it is given, so that it does not swallow the files after it.
  static CLI::Option* repeated(CLI::App& app, const char* name, std::vector<std::string>& values,
                               const char* type, const char* help) {
    return app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  }

  static void add_overrides(CLI::App& app, LabChoice& lab) {
    repeated(app, "--set", lab.overrides, "KEY=VALUE",
             "Change a setting of the lab, such as policy=best-fit or cflags=-O0");
  }

  void add_data(CLI::App& app) {
    app.add_option("--data", data_, "The course's data folder; by default $HEAPGRADE_DATA")->type_name("DIR");
    app.add_option("--database", database_, "Or its PostgreSQL database; by default $HEAPGRADE_DATABASE")
        ->type_name("URL");
  }

  Location location() const {
    if (!database_.empty()) return {{}, database_};
    if (!data_.empty()) return Location::in_folder(data_);
    if (const char* url = secure_getenv("HEAPGRADE_DATABASE"); url != nullptr && *url != 0) return {{}, url};
    if (const char* folder = secure_getenv("HEAPGRADE_DATA"); folder != nullptr && *folder != 0)
      return Location::in_folder(folder);
    throw InputError(
        "Say where the course is, with --data DIR or --database URL, or HEAPGRADE_DATA or "
        "HEAPGRADE_DATABASE.");
  }

  static void add_lab_and_traces(CLI::App& app, LabChoice& lab, TraceChoice& traces) {
    app.add_option("LAB", lab.name, "A built-in lab (see `heapgrade labs`) or a lab's folder")->required();
    auto* files = repeated(app, "--trace", traces.files, "FILE",
                           "Use this trace instead of the lab's; may be repeated");
    add_overrides(app, lab);
    app.add_option("--seed", traces.seed, "Also run the lab's hidden traces, generated from this seed")
        ->type_name("TEXT")
        ->excludes(files);
  }

  void add_batch() {
    CLI::App& batch = command(app_, "batch", "Grade a whole class from an LMS's download, with no server",
                              "batch malloc-32 submissions.zip --output results --gradebook canvas.csv",
                              [this] { return run_batch(batch_); });
    add_lab_and_traces(batch, batch_.lab, batch_.traces);
    batch
        .add_option("ARCHIVE_OR_FOLDER", batch_.download,
                    "A Canvas, Moodle, Blackboard or Gradescope download, or a folder for each student")
        ->required();
    batch.add_option("--format", batch_.format, "How to print the results")
        ->check(CLI::IsMember({"text", "json", "csv"}))
        ->capture_default_str();
    auto* output = batch
                       .add_option("-o,--output", batch_.output,
                                   "Write reports, grades, a summary, and sources for JPlag or MOSS here")
                       ->type_name("DIR");
    auto* gradebook =
        batch.add_option("--gradebook", batch_.gradebook, "Fill in a copy of this gradebook from the LMS")
            ->type_name("CSV")
            ->needs(output);
    batch.add_option("--column", batch_.column, "The heading of the column to fill")->needs(gradebook);
    batch
        .add_option("--encoding", batch_.encoding,
                    "The gradebook's code page, if it is not Unicode or Windows-1252")
        ->needs(gradebook);
    batch.add_option("--jobs", batch_.jobs, "How many submissions to grade at once")
        ->check(CLI::Range(1, 256))
        ->default_val(core_count());
  }

  void add_grading() {
    CLI::App& grade = command(app_, "grade", "Grade one submission, with no server",
                              "grade malloc-32 mm.c --trace short.rep", [this] { return run_grade(grade_); });
    add_lab_and_traces(grade, grade_.lab, grade_.traces);
    grade.add_option("FILE", grade_.files, "Source files and headers, a plugin, a folder or an archive")
        ->required();
    grade.add_option("--format", grade_.format, "How to print the report")
        ->check(CLI::IsMember(report_format_names()))
        ->capture_default_str();

    grade
        .add_option("--save-trace", grade_.save_trace,
                    "Write the minimal failing trace, if there is one, to this file")
        ->type_name("FILE");

    grade
        .add_option("--html", grade_.html,
                    "Also write the report and the heap viewer, as one page that works offline")
        ->type_name("FILE");

    command(app_, "doctor", "Test this machine's sandbox and compilers, and say how to fix them", "doctor",
            run_doctor);
  }

  void add_labs() {
    command(app_, "labs", "List the built-in labs", "labs", run_labs);
    CLI::App& starter =
        command(app_, "starter", "Write a lab's student kit: starter code, specification and public traces",
                "starter explicit-list lab4", [this] { return run_starter(lab_, folder_, url_); });
    CLI::App& lab =
        command(app_, "lab", "Make and check labs of your own", "lab new ./my-lab --from explicit-list");
    CLI::App& create =
        command(lab, "new", "Start a lab as a copy of another", "lab new ./my-lab --from explicit-list",
                [this] { return run_lab_new(folder_, model_); });
    create.add_option("DIR", folder_, "The folder to make; the lab is named after it")->required();
    create.add_option("--from", model_, "The lab to copy")->type_name("LAB")->capture_default_str();
    CLI::App& check =
        command(lab, "check", "Confirm that a lab's reference gets full marks and its starter does not",
                "lab check ./my-lab", [this] { return run_lab_check(lab_); });
    command(lab, "prepare", "Compile the built-in labs' references ahead of time, as the build does",
            "lab prepare", run_lab_prepare);
    CLI::App& exported = command(app_, "export", "Make a drop-in autograder for Gradescope or Autolab",
                                 "export gradescope malloc-32",
                                 [this] { return run_export(platform_, lab_, seed_, folder_); });
    exported.add_option("PLATFORM", platform_, "Where it is to run")
        ->required()
        ->check(CLI::IsMember({"gradescope", "autolab"}));
    for (CLI::App* each : {&starter, &check, &exported}) {
      each->add_option("LAB", lab_.name, "A built-in lab or a lab's folder")->required();
      add_overrides(*each, lab_);
    }
    starter.add_option("DIR,-o,--output", folder_, "The folder to make; by default LAB-starter");
    starter.add_option("--url", url_, "The assignment's submission URL, for the kit's submit.sh");
    exported.add_option("DIR,-o,--output", folder_, "The folder to make; by default LAB-PLATFORM");
    exported.add_option("--seed", seed_, "The seed of the hidden traces; by default a random one");
  }

  void add_traces() {
    CLI::App& trace =
        command(app_, "trace", "Generate, check and record traces", "trace record -o ls.rep -- ls -l");
    CLI::App& generate = command(trace, "generate", "Write a trace from a recipe and a seed",
                                 "trace generate --pattern program --ops 20000 --live 2000 -o program.rep",
                                 [this] { return run_trace_generate(trace_); });
    Recipe& recipe = trace_.recipe;
    generate.option_defaults()->always_capture_default();
    generate.add_option("--pattern", recipe.pattern, "The shape of the workload")
        ->check(CLI::IsMember(pattern_names()));
    generate.add_option("--seed", trace_.seed, "The same seed gives the same trace");
    generate.add_option("--ops", recipe.ops, "Roughly how many operations");
    generate.add_option("--min-size", recipe.min_size, "The smallest request");
    generate.add_option("--max-size", recipe.max_size, "The largest request");
    generate.add_option("--size-step", recipe.size_step, "Sizes are multiples of this");
    generate.add_option("--live", recipe.live, "Roughly the most blocks alive at once");
    generate.add_option("--realloc-percent", recipe.realloc_percent, "The share of operations that resize");
    generate.add_option("--calloc-percent", recipe.calloc_percent,
                        "The share of allocations that are calloc");

    CLI::App& check = command(trace, "check", "Read traces, and say what is in them and what was guessed",
                              "trace check short.rep", [this] { return run_trace_check(trace_); });
    check.add_option("FILE", trace_.words, "Trace files")->required();
    CLI::App& record =
        command(trace, "record", "Run a program, and write its allocations as a trace",
                "trace record -o ls.rep -- ls -l", [this] { return run_trace_record(trace_); });
    record.add_option("COMMAND", trace_.words, "The program and its arguments, after --");
    record.add_flag("--calloc", trace_.keep_calloc,
                    "Write calloc as `c`, which a course's own driver cannot read");
    for (CLI::App* each : {&generate, &check, &record})
      each->add_option("--lab", trace_.lab, "Use this lab's trace syntax")->type_name("LAB");
    for (CLI::App* each : {&generate, &record})
      each->add_option("-o,--output", trace_.output, "Where to write it; by default stdout")
          ->type_name("FILE");
  }

  void add_storage() {
    add_data(command(app_, "init", "Make a course", "init --data course",
                     [this] { return run_init(location()); }));
    CLI::App& backup =
        command(app_, "backup", "Copy a course to one file, even while it is being served",
                "backup monday.db --data course", [this] { return run_copy(location(), {file_}); });
    CLI::App& restore = command(
        app_, "restore", "Make a course from a backup, or from another course's data folder",
        "restore monday.db --database postgresql:///heapgrade", [this] {
          return run_copy(std::filesystem::is_directory(file_) ? Location::in_folder(file_) : Location{file_},
                          location());
        });
    for (CLI::App* each : {&backup, &restore}) {
      each->add_option("FILE", file_, "The backup")->required();
      add_data(*each);
    }
  }

  void add_field(CLI::App& app, const api::Field& field, bool positional) {
    using Kind = api::Field::Kind;
    std::string name = field.name;
    std::ranges::replace(name, '_', '-');
    std::vector<std::string>& values = staff_.values[field.name];
    if (field.kind == Kind::flag) {
      app.add_flag_callback("--" + name, [&values] { values = {"true"}; }, field.help);
      return;
    }
    std::string capitals = field.name;
    for (char& c : capitals) c = static_cast<char>(std::toupper(c));
    const std::string help = field.name == "lab" ? "A built-in lab or a lab's folder" : field.help;
    auto* option = app.add_option(positional ? capitals : "--" + name, values, help)
                       ->type_name(field.is_file() ? "FILE" : "TEXT");
    const bool many = field.kind == Kind::list || field.kind == Kind::files;
    option->required(field.required)->allow_extra_args(many && positional);
    if (!many) option->expected(1);
  }

  void add_staff_command(CLI::App& parent, const std::string& name, const StaffCommand& staff) {
    const api::Operation& operation = api::operation(staff.operation);
    CLI::App& app = command(parent, name, operation.summary, example_of(staff),
                            [this, &staff] { return run_staff(staff, location(), staff_); });
    for (const std::string& wanted : staff.positionals) {
      const auto field = std::ranges::find(operation.fields, wanted, &api::Field::name);
      add_field(app,
                field != operation.fields.end() ? *field : api::Field{wanted, "Its name or id", {}, true},
                true);
    }
    const std::set<std::string> not_offered{"limit", "after", "wait", "format", "lab_files"};
    for (const api::Field& field : operation.fields) {
      if (!not_offered.contains(field.name) && std::ranges::count(staff.positionals, field.name) == 0)
        add_field(app, field, false);
    }
    if (operation.returns.find('/') == std::string::npos) {
      const auto formats = operation.returns == "Report" ? report_format_names()
                                                         : std::vector<std::string>{"text", "json", "csv"};
      app.add_option("--format", staff_.format, "How to print it")
          ->check(CLI::IsMember(formats))
          ->capture_default_str();
    }
    app.add_option("-o,--output", staff_.output, "Where to write it; by default stdout")->type_name("FILE");
    add_data(app);
  }

  // Setting up all of these would slow every `heapgrade grade`, so only the group that was named gets its
  // own.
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
      run_service({location(), listen, workers_, proxy_});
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
    for (CLI::App* each : {&serve, &worker}) {
      each->add_option("--workers", workers_, "How many submissions to grade at once")
          ->check(CLI::Range(each == &serve ? 0 : 1, 256))
          ->capture_default_str();
      add_data(*each);
    }
  }

  CLI::App app_{"heapgrade grades memory allocators.", "heapgrade"};
  std::map<const CLI::App*, std::function<int()>> actions_;
  GradeOptions grade_;
  BatchOptions batch_;
  std::string url_;
  std::string platform_;
  std::optional<std::string> seed_;
  StaffOptions staff_;
  web::ProxyOptions proxy_;
  std::string database_;
  std::string file_;
  TraceOptions trace_;
  LabChoice lab_;
  std::string folder_;
  std::string model_ = "block-info";
  std::string data_;

  std::string listen_ = "127.0.0.1:8080";
  unsigned workers_ = core_count();
};

}  // namespace
}  // namespace heapgrade::cli

int main(int argc, char** argv) {
  using namespace heapgrade;
  std::signal(SIGCHLD, SIG_DFL);  // if our parent ignored it, children would vanish unreaped
  try {
    return cli::CommandLine(argc > 1 ? argv[1] : "").run(argc, argv);
  } catch (const InputError& error) {
    cli::tell(std::string("heapgrade: ") + error.what());
    return cli::kBadInput;
  } catch (const StoreError& error) {
    cli::tell(std::string("heapgrade: ") + error.what());
    return cli::kOurFailure;
  } catch (const std::exception& error) {
    cli::tell(std::string("heapgrade: internal error: ") + error.what());
    return cli::kOurFailure;
  }
}
