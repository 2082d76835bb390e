// The command line's grammar. The only file that knows CLI11.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <functional>
#include <map>

#include "cli/commands.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/report/formats.hpp"
#include "server/service.hpp"

namespace heapgrade::cli {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "heapgrade " VERSION);
    app_.footer("Example:\n  heapgrade grade malloc-32 mm.c");
    app_.require_subcommand(0, 1);
    add_grading();
    add_batch();
    add_labs();
    add_traces();
    add_course();
    add_service();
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
    tell(app_.help());
    return kBadInput;
  }

 private:
  CLI::App& command(CLI::App& parent, const char* name, const char* summary, const char* example,
                    std::function<int()> action = {}) {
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
    app.add_option("--data", data_, "The course's data folder")->type_name("DIR")->required();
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

  void add_course() {
    add_data(command(app_, "init", "Make a data folder for a course", "init --data course",
                     [this] { return run_init(data_); }));

    CLI::App& user =
        command(app_, "user", "Manage users and their tokens", "user add s1001 --role student --data course");
    CLI::App& add = command(user, "add", "Add a user, and print their token",
                            "user add s1001 --role student --data course",
                            [this] { return run_user_add(data_, user_, role_); });
    CLI::App& token =
        command(user, "token", "Print a further token for a user", "user token s1001 --data course",
                [this] { return run_user_token(data_, user_); });
    add.add_option("--role", role_, "student, ta or instructor")->capture_default_str();
    for (CLI::App* each : {&add, &token}) {
      each->add_option("NAME", user_, "The user's name or login")->required();
      add_data(*each);
    }

    constexpr const char* kExample = "assignment add lab5 --lab malloc-32 --data course";
    CLI::App& assignments = command(app_, "assignment", "Manage assignments", kExample);
    add_data(command(assignments, "list", "List the assignments and their labs",
                     "assignment list --data course", [this] { return run_assignment_list(data_); }));
    CLI::App& assignment = command(assignments, "add", "Add an assignment", kExample,
                                   [this] { return run_assignment_add(data_, assignment_); });
    assignment.add_option("NAME", assignment_.name, "Its name in URLs")->required();
    assignment.add_option("--lab", assignment_.lab.name, "A built-in lab or a lab's folder")->required();
    repeated(assignment, "--hidden-trace", assignment_.hidden_traces, "FILE",
             "Use this hidden trace instead of generated ones; may be repeated");
    add_overrides(assignment, assignment_.lab);
    add_data(assignment);
  }

  void add_service() {
    const auto service = [this](const std::optional<std::string>& listen) {
      run_service({data_, listen, workers_});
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
  AssignmentOptions assignment_;
  TraceOptions trace_;
  LabChoice lab_;
  std::string folder_;
  std::string model_ = "block-info";
  std::string data_;
  std::string user_;
  std::string role_ = "student";
  std::string listen_ = "127.0.0.1:8080";
  unsigned workers_ = core_count();
};

}  // namespace
}  // namespace heapgrade::cli

int main(int argc, char** argv) {
  using namespace heapgrade;
  std::signal(SIGCHLD, SIG_DFL);  // if our parent ignored it, children would vanish unreaped
  try {
    return cli::CommandLine().run(argc, argv);
  } catch (const InputError& error) {
    cli::tell(std::string("heapgrade: ") + error.what());
    return cli::kBadInput;
  } catch (const std::exception& error) {
    cli::tell(std::string("heapgrade: internal error: ") + error.what());
    return cli::kOurFailure;
  }
}
