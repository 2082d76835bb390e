/*
 * Each trace needs a fresh process, since an allocator's globals cannot be reset. So traces are played in
 * child processes. A debugger follows only the first process, so that plays one trace too, last of all: the
 * only one that was named, or else the first that crashed.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define NEVER SIZE_MAX

enum { VALID = 0, NOT_VALID = 1, UNUSABLE = 2 };
enum { CHECKS_IN_A_PASS = 32, WIDTH = 100 };
enum output { ALL_OUTPUT, ERRORS_ONLY, NO_OUTPUT };

static const char USAGE[] =
    "Usage: ./driver [OPTION]... TRACE...\n"
    "Plays each trace to your allocator. A TRACE of - is read from standard input.\n"
    "\n"
    "  --heap     print the heap after each operation, as a dump lab does for a single trace\n"
    "  --check    call your own heap checker after each operation\n"
    "  --patient  never stop an operation for taking too long\n"
    "  --stop[=N] for `make debug`: call kit_stop_before() before the failing operation, or operation N\n"
    "\n"
    "The exit status is 0 if every trace is valid, 1 if one is not, and 2 if one cannot be read.\n";

static struct kit_plan options = {.stop_before = NEVER};
static bool is_debugged;

static bool has_verdict(const char* verdict) {
  return strcmp(kit_result->verdict, verdict) == 0;
}

static void print_paragraph(const char* text) {
  while (*text != '\0') {
    size_t length = strlen(text);
    if (length > WIDTH) {
      for (length = WIDTH; length > WIDTH / 2 && text[length] != ' ';) length--;
    }
    fprintf(kit_out, "  %.*s\n", (int)length, text);
    text += length + (text[length] == ' ');
  }
}

static void print_failure(void) {
  const char* before = kit_setting_of(kit_playing, "before");
  fprintf(kit_out, "%s at ", kit_result->verdict);
  kit_print_operation(kit_playing, kit_result->op);
  fputs("\n", kit_out);
  print_paragraph(kit_result->message);
  if (kit_result->op > 0 && kit_result->op <= kit_playing->setup_ops)
    print_paragraph(
        "This is in the trace's set-up, so the grader may charge the fault to another trace instead.");
  if (kit_result->op > 0 && kit_playing->ops[kit_result->op - 1].kind >= KIT_FREE_AGAIN)
    print_paragraph("This free is wrong on purpose. It must be refused, and change nothing.");
  if (before != NULL && strcmp(before, "too-much") == 0)
    print_paragraph("This trace starts with requests for more than the heap can hold. Each must get NULL.");
  if (before != NULL && strcmp(before, "another-trace") == 0)
    print_paragraph("Before this trace, your allocator was initialised, used, and initialised again.");
}

static void print_success(void) {
  const uint64_t peak = kit_playing->peak_bytes;
  const uint64_t heap = kit_result->heap_bytes;
  fputs("valid", kit_out);
  if (!kit_is_dumped(kit_playing) && heap > 0)
    fprintf(kit_out, ", utilisation %5.1f%% (%" PRIu64 " of %" PRIu64 " bytes)%s",
            100.0 * (double)peak / (double)heap, peak, heap,
            kit_playing->scores_utilisation ? "" : ", which is not scored");
  if (kit_result->refusals > 0)
    fprintf(kit_out, ", with %zu request%s refused", kit_result->refusals,
            kit_result->refusals == 1 ? "" : "s");
  fputs("\n", kit_out);
}

static void print_result(void) {
  fprintf(kit_out, "%-32s ", kit_playing->name);
  (has_verdict("pass") ? print_success : print_failure)();
  print_paragraph(kit_result->note);
}

static void print_next_step(const char* path) {
  if (!is_debugged && strcmp(path, "-") != 0)
    fprintf(kit_out, "To stop just before it goes wrong: %s debug TRACE=%s\n", kit_lab.make, path);
}

static void print_caveat(void) {
  if (kit_lab.has_dumps)
    fputs(
        "Valid means that the heap was consistent. The grader also checks that it is the heap that the\n"
        "specification asks for.\n",
        kit_out);
}

static void report_lone_failure(void) {
  print_result();
  print_next_step(kit_playing->name);
}

/* As in the grader, there is nothing to read. */
static void play(const struct kit_plan* plan, enum output output) {
  const int nothing = open("/dev/null", O_RDWR);
  if (nothing < 0) kit_give_up("opening /dev/null");
  dup2(nothing, STDIN_FILENO);
  if (output != ALL_OUTPUT) dup2(nothing, STDOUT_FILENO);
  if (output == NO_OUTPUT) dup2(nothing, STDERR_FILENO);
  *kit_result = (struct kit_outcome){0};
  kit_play(plan);
}

static void play_in_child(const struct kit_plan* plan, enum output output) {
  fflush(kit_out);
  const pid_t child = fork();
  if (child == 0) {
    play(plan, output);
    fflush(kit_out);
    _exit(VALID);
  }
  int status = 0;
  kit_require(child > 0 && waitpid(child, &status, 0) == child, "starting a process");
  if (!has_verdict("")) return;
  snprintf(kit_result->verdict, sizeof kit_result->verdict, "crash");
  snprintf(kit_result->message, sizeof kit_result->message, "The process ended with %s %d.",
           WIFSIGNALED(status) ? "signal" : "status",
           WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
}

static size_t stride_for(size_t op_count) {
  return op_count < 2 * CHECKS_IN_A_PASS ? 1 : op_count / CHECKS_IN_A_PASS;
}

/*
 * Damage may be noticed long after the operation that did it. So a failing trace is played again, with the
 * unproven stretch checked more finely, until the heap is known to have been sound one operation earlier.
 * Returns the last plan.
 */
static struct kit_plan find_failure(enum output output) {
  struct kit_plan plan = options;
  plan.stride = stride_for(kit_playing->op_count);
  play_in_child(&plan, output);
  while (!has_verdict("pass") && !has_verdict("timeout") && plan.stride > 1 &&
         kit_result->op > kit_result->sound_through + 1) {
    const struct kit_outcome found = *kit_result;
    struct kit_plan finer = plan;
    finer.sound_through = found.sound_through;
    finer.stride = stride_for(found.op - found.sound_through);
    play_in_child(&finer, NO_OUTPUT);
    if (has_verdict("pass") || kit_result->op > found.op) { /* it does not do the same each time */
      *kit_result = found;
      break;
    }
    plan = finer;
  }
  return plan;
}

static bool is_skipped(void) {
  if (kit_playing->peak_bytes <= kit_lab.heap_limit || kit_is_dumped(kit_playing)) return false;
  fprintf(kit_out, "%-32s skipped: it needs more than this lab's whole heap\n", kit_playing->name);
  return true;
}

static int play_one(const char* path) {
  static struct kit_trace trace;
  kit_playing = &trace;
  if (!kit_read_trace(path, &trace)) return UNUSABLE;
  if (is_skipped()) return VALID;
  struct kit_plan plan = find_failure(NO_OUTPUT);
  const bool is_valid = has_verdict("pass");
  if (plan.stop_before == NEVER) plan.stop_before = is_valid ? 1 : kit_result->op;
  if (is_debugged) {
    print_result();
    fputs("Stopping before ", kit_out);
    if (plan.stop_before > trace.op_count) plan.stop_before = trace.op_count;
    kit_print_operation(&trace, plan.stop_before);
    fputs(".\n", kit_out);
    plan.is_patient |= !has_verdict("timeout"); /* a watchpoint can make any operation slow */
  }
  plan.prints_heap |= kit_is_dumped(&trace) && !is_debugged;
  kit_on_failure = report_lone_failure;
  play(&plan, ALL_OUTPUT);
  print_result();
  print_caveat();
  return VALID;
}

static int play_all(char** paths, int count) {
  static struct kit_trace trace;
  static struct kit_trace crashed;
  const char* first_failed = NULL;
  int failures = 0;
  int unreadable = 0;
  kit_playing = &trace;
  for (int i = 0; i < count; i++) {
    kit_drop_trace(&trace);
    const bool is_read = kit_read_trace(paths[i], &trace);
    unreadable += !is_read;
    if (!is_read || is_skipped()) continue;
    find_failure(kit_lab.has_dumps && !options.prints_heap ? ERRORS_ONLY : ALL_OUTPUT);
    print_result();
    if (has_verdict("pass")) continue;
    if (failures++ == 0) first_failed = paths[i];
    if (!kit_result->by_signal || crashed.name != NULL) continue;
    crashed = trace;
    trace = (struct kit_trace){0};
  }
  fprintf(kit_out, "\n%d of %d traces are valid.\n", count - failures - unreadable, count);
  if (first_failed != NULL) print_next_step(first_failed);
  if (first_failed == NULL) print_caveat();
  if (unreadable > 0) return UNUSABLE;
  if (crashed.name != NULL) {
    fflush(kit_out);
    kit_playing = &crashed;
    options.stride = crashed.op_count;
    play(&options, NO_OUTPUT);
  }
  return failures > 0 ? NOT_VALID : VALID;
}

static bool read_option(const char* word) {
  char* end = NULL;
  if (strcmp(word, "--heap") == 0) return options.prints_heap = true;
  if (strcmp(word, "--check") == 0) return options.asks_checker = true;
  if (strcmp(word, "--patient") == 0) return options.is_patient = true;
  if (strcmp(word, "--stop") == 0) return is_debugged = true;
  if (strncmp(word, "--stop=", 7) != 0) return false;
  options.stop_before = strtoul(word + 7, &end, 10);
  return is_debugged = end != word + 7 && *end == '\0';
}

int main(int argc, char** argv) {
  kit_out = stdout;
  setvbuf(kit_out, NULL, _IOLBF, BUFSIZ);
  if (argc == 2 && strcmp(argv[1], "--help") == 0) return fputs(USAGE, kit_out) == EOF;
  int count = 0;
  bool is_understood = true;
  for (int i = 1; i < argc; i++) {
    if (strncmp(argv[i], "--", 2) == 0) {
      is_understood &= read_option(argv[i]);
    } else {
      argv[count++] = argv[i];
    }
  }
  if (!is_understood || count == 0) {
    fputs(USAGE, stderr);
    return UNUSABLE;
  }
  if (sizeof(void*) * 8 != kit_lab.bits)
    fprintf(kit_out, "This driver is %zu-bit, but the grader builds your code %u-bit. Results can differ.\n",
            sizeof(void*) * 8, kit_lab.bits);
  kit_result = mmap(NULL, sizeof *kit_result, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANON, -1, 0);
  kit_require(kit_result != MAP_FAILED, "sharing memory");
  const int status = count == 1 ? play_one(argv[0]) : play_all(argv, count);
  fflush(kit_out);
  _exit(status); /* the grader runs none of your exit handlers either */
}
