// Declares the subcommands that need no course, and parses the command line.
#include "cli/grammar.hpp"

#include <algorithm>

#include "cli/batch.hpp"
#include "cli/command_line.hpp"
#include "cli/course_grammar.hpp"
#include "cli/doctor.hpp"
#include "cli/grade.hpp"
#include "cli/lab.hpp"
#include "cli/terminal.hpp"
#include "cli/trace.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/core/report/report.hpp"
#include "grader/formats/formats.hpp"

namespace heapgrade::cli {
namespace {

class GradingGrammar : public Grammar {
 public:
  GradingGrammar(CLI::App& app, Actions& actions, bool only_grades) : Grammar(app, actions) {
    add_grading();
    if (only_grades) return;
    add_batch();
    add_labs();
    add_traces();
  }

  int run(int argc, char** argv) {
    try {
      // In `trace record`, the words after "--" are another program's command line, which CLI11 must not
      // parse.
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
  static void add_overrides(CLI::App& app, LabChoice& lab) {
    repeated(app, "--set", lab.overrides, "KEY=VALUE",
             "Change a setting of the lab, such as policy=best-fit or cflags=-O0");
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
                    "A download from Canvas, Moodle, Blackboard, Brightspace, Gradescope, Autolab or GitHub "
                    "Classroom, or a folder for each student")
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
    batch.add_option("--points", batch_.points, "What that column is out of, if the gradebook does not say")
        ->type_name("N")
        ->needs(gradebook);
    batch.add_option("--groups", batch_.groups, "Who is in each group, if the gradebook does not say")
        ->type_name("CSV")
        ->needs(gradebook);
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
        ->check(CLI::IsMember(formats::report_format_names()))
        ->capture_default_str();

    grade
        .add_option("--save-trace", grade_.save_trace,
                    "Write the minimal failing trace, if there is one, to this file")
        ->type_name("FILE");

    grade
        .add_option("--html", grade_.html,
                    "Also write the report and the heap viewer, as one page that works offline")
        ->type_name("FILE");

    grade
        .add_option("--feedback", grade_.feedback,
                    "How much to say of a failure: verdict, operation or full (the default)")
        ->transform(CLI::IsMember(std::vector<std::string>(kFeedbackNames.begin(), kFeedbackNames.end()),
                                  CLI::ignore_case)
                        .description(""))
        ->type_name("LEVEL");

    grade
        .add_option("--seed-file", grade_.seed_file,
                    "As --seed, but read from a file: other users can see a command line")
        ->type_name("FILE")
        ->excludes("--seed")
        ->excludes("--trace");
    repeated(grade, "--private-in-container", grade_.private_folders, "DIR", "")->group("");

    command(app_, "doctor", "Test this machine's sandbox and compilers, and say how to fix them", "doctor",
            run_doctor);
  }

  void add_labs() {
    command(app_, "labs", "List the built-in labs", "labs", run_labs);
    CLI::App& starter = command(
        app_, "starter", "Write a lab's student kit: starter code, specification and public traces",
        "starter explicit-list lab4", [this] { return run_starter(lab_, folder_, url_, plugin_language_); });
    CLI::App& lab =
        command(app_, "lab", "Make and check labs of your own", "lab new ./my-lab --from explicit-list");
    CLI::App& create = command(lab, "new", "Start a lab from your own solution, or as a copy of another",
                               "lab new ./my-lab --from explicit-list",
                               [this] { return run_lab_new(folder_, model_, solution_); });
    create.add_option("DIR", folder_,
                      "The folder to make, after which the lab is named; with --like, by default FILE-lab");
    CLI::Option* from =
        create.add_option("--from", model_, "The lab to copy")->type_name("LAB")->capture_default_str();
    create
        .add_option("--like", solution_,
                    "Your solution: a file, a folder or an archive. Repeat it for more files")
        ->type_name("FILE")
        ->allow_extra_args(false)
        ->excludes(from);
    CLI::App& check =
        command(lab, "check", "Confirm that a lab's reference gets full marks and its starter does not",
                "lab check ./my-lab", [this] { return run_lab_check(lab_, mutants_); });
    check.add_flag("--mutants", mutants_,
                   "Also make small edits to the reference, and list those that keep full marks");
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
    starter.add_option("--plugin", plugin_language_, "Make the starter a plugin, in c, cpp or rust")
        ->type_name("LANGUAGE");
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

  GradeOptions grade_;
  BatchOptions batch_;
  TraceOptions trace_;
  LabChoice lab_;
  bool mutants_ = false;
  std::string url_;
  std::optional<std::string> plugin_language_;
  std::string platform_;
  std::optional<std::string> seed_;
  std::string folder_;
  std::vector<std::string> solution_;
  std::string model_ = "block-info";
};

}  // namespace

int run_command_line(int argc, char** argv) {
  CLI::App app{"heapgrade grades memory allocators.", "heapgrade"};
  app.set_version_flag("--version", "heapgrade " VERSION);
  app.footer("Example:\n  heapgrade grade malloc-32 mm.c");
  app.require_subcommand(0, 1);
  Grammar::Actions actions;
  const std::string_view first_word = argc > 1 ? argv[1] : "";
  // Declaring every subcommand takes milliseconds. To start quickly, `grade` skips declaring most of the
  // others.
  const bool only_grades = first_word == "grade";
  GradingGrammar grading(app, actions, only_grades);
  const auto course = only_grades ? nullptr : course_grammar(app, actions, first_word);
  return grading.run(argc, argv);
}

}  // namespace heapgrade::cli
