/* Reads a trace as the grader does, or as it was pasted from a report. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "driver.h"

#define NULL_ID UINT32_MAX /* "f -1" */
#define MOST_BYTES ((UINT64_C(1) << 56) - 1)

enum { MOST_FIELDS = 5, MOST_TITLE_LINES = 3 };

/* A report puts a bar before each line, and a spreadsheet has commas, semicolons and quotes. */
static const char SEPARATORS[] = " \t,;\"|";

static struct reader {
  struct kit_trace* trace;
  size_t line_number, title_lines, header_count;
  uint64_t header[4], last_size;
  uint32_t allocations;
  bool has_size, has_ended, has_failed;
} reader;

static void refuse(const char* why) {
  static const char* const FORMS[] = {[KIT_REP] = "`a ID SIZE`, `r ID SIZE` and `f ID`",
                                      [KIT_WEIGHTED_REP] = "`a ID SIZE`, `r ID SIZE`, `c ID SIZE` and `f ID`",
                                      [KIT_CELLS] = "`a SIZE`, `f ADDRESS` and `q`",
                                      [KIT_NUMBERED] = "`OP INDEX SIZE`, with OP from 0 to 5"};
  if (reader.has_failed) return;
  reader.has_failed = true;
  fprintf(stderr, "%s, line %zu: %s.\nThis lab's traces have lines like %s.\n", reader.trace->name,
          reader.line_number, why, FORMS[kit_lab.syntax]);
}

static uint64_t number(const char* field, uint64_t limit) {
  char* end = NULL;
  const uint64_t value = strtoull(field, &end, 10);
  if (isdigit(*field) && *end == '\0' && value <= limit) return value;
  char why[120];
  snprintf(why, sizeof why, "\"%.30s\" must be a whole number from 0 to %" PRIu64, field, limit);
  refuse(why);
  return 0;
}

static uint32_t id_in(const char* field) {
  return (uint32_t)number(field, NULL_ID - 1);
}

static void add(enum kit_op_kind kind, uint32_t id, uint64_t size) {
  reader.trace->ops[reader.trace->op_count++] = (struct kit_op){kind, id, KIT_NO_SLOT, size, false, 0};
}

/* "" at the end of the line, or at a comment. With `may_name_block`, "#3" is not a comment. */
static const char* take_field(char** line, bool may_name_block) {
  char* field = *line + strspn(*line, SEPARATORS);
  if (field[0] == '#' && !(may_name_block && isdigit(field[1]))) return "";
  if (strncmp(field, "//", 2) == 0 || strncmp(field, "```", 3) == 0) return "";
  *line = field + strcspn(field, SEPARATORS);
  if (**line != '\0') *(*line)++ = '\0';
  return field;
}

static char* trimmed(char* text) {
  char* end = text + strlen(text);
  while (end > text && isspace(end[-1])) *--end = '\0';
  return text + strspn(text, " \t");
}

static bool is_allowed(const struct kit_setting* setting, const char* value) {
  char word[256];
  snprintf(word, sizeof word, " %s ", value);
  if (setting->allowed[0] != '\0') return strcmp(value, "any") == 0 || strstr(setting->allowed, word) != NULL;
  char* end = NULL;
  const int64_t amount = strtoll(value, &end, 10);
  return setting->min == setting->max || (*end == '\0' && amount >= setting->min && amount <= setting->max);
}

/* "# set KEY=VALUE" or "# end of set-up". Any other comment is passed over. */
static void read_comment(char* text) {
  if (strcmp(trimmed(text), "end of set-up") == 0) reader.trace->setup_ops = reader.trace->op_count;
  char* equals = strchr(text, '=');
  if (equals == NULL) return;
  *equals = '\0';
  for (char* c = text; c < equals; c++) *c = (char)tolower(*c);
  text = trimmed(text);
  if (strncmp(text, "set ", 4) != 0) return;
  const char* name = trimmed(text + 4);
  if (strchr(name, ' ') != NULL) return;
  size_t i = 0;
  while (kit_lab.settings[i].name != NULL && strcmp(kit_lab.settings[i].name, name) != 0) i++;
  if (kit_lab.settings[i].name == NULL) {
    refuse("this lab has no such setting");
    return;
  }
  reader.trace->values[i] = trimmed(equals + 1);
  if (!is_allowed(&kit_lab.settings[i], reader.trace->values[i]))
    refuse("the setting cannot have that value");
}

static void read_header(const char** fields, size_t count) {
  if (reader.trace->op_count > 0 || reader.header_count + count > 4) refuse("unknown operation");
  for (size_t i = 0; i < count && !reader.has_failed; i++)
    reader.header[reader.header_count++] = number(fields[i], INT64_MAX);
}

static void read_aligned(const char** fields, size_t count) {
  const uint64_t alignment = count == 4 ? number(fields[3], 4096) : 0;
  if (alignment == 0 || (alignment & (alignment - 1)) != 0) {
    refuse("write `m ID SIZE ALIGNMENT`, with an alignment that is a power of two");
    return;
  }
  add(KIT_ALIGNED, id_in(fields[1]), number(fields[2], MOST_BYTES));
  reader.trace->ops[reader.trace->op_count - 1].alignment = (uint32_t)alignment;
}

static void read_bad_free(int letter, const char** fields, size_t count) {
  if (kit_lab.bad_free == KIT_UNTESTED) {
    refuse("this lab has no bad frees");
  } else if (letter == 'd' && count == 2) {
    add(KIT_FREE_AGAIN, id_in(fields[1]), 0);
  } else if (letter == 'i' && count == 3) {
    add(KIT_FREE_INSIDE, id_in(fields[1]), number(fields[2], MOST_BYTES));
  } else if (letter == 'o' && count == 2 &&
             (strcasecmp(fields[1], "before") == 0 || strcasecmp(fields[1], "beyond") == 0)) {
    add(KIT_FREE_FOREIGN, 0, strcasecmp(fields[1], "beyond") == 0);
  } else {
    refuse("write a bad free as `d ID`, `i ID OFFSET`, `o before` or `o beyond`");
  }
}

static void read_lettered(const char** fields, size_t count) {
  const int letter = tolower(fields[0][0]);
  const bool reuses_size = count == 2 && reader.has_size && reader.header_count > 0;
  if (letter == 'm') {
    read_aligned(fields, count);
  } else if (strchr("dio", letter) != NULL) {
    read_bad_free(letter, fields, count);
  } else if (strchr("acrf", letter) == NULL) {
    refuse("unknown operation");
  } else if (letter == 'f' ? count != 2 : count != 3 && !reuses_size) {
    refuse("wrong number of fields");
  } else if (letter == 'f') {
    add(KIT_FREE, strcmp(fields[1], "-1") == 0 ? NULL_ID : id_in(fields[1]), 0);
  } else {
    if (!reuses_size) reader.last_size = number(fields[2], MOST_BYTES);
    reader.has_size = true;
    const enum kit_op_kind kind = letter == 'a' ? KIT_MALLOC : letter == 'c' ? KIT_CALLOC : KIT_REALLOC;
    add(kind, id_in(fields[1]), reader.last_size);
  }
}

static void read_numbered(const char** fields, size_t count) {
  if (count != 3) refuse("wrong number of fields");
  const uint64_t code = count == 3 ? number(fields[0], 5) : 0;
  reader.has_ended = code == 0;
  if (code == 1) add(KIT_MALLOC, id_in(fields[1]), number(fields[2], INT32_MAX - 8));
  if (code == 2) add(KIT_FREE, id_in(fields[1]), 0);
  if (code == 3) add(KIT_REALLOC, id_in(fields[1]), number(fields[2], INT32_MAX - 8));
  if (code >= 4) add(KIT_PRINT, 0, 0);
}

/* A line may hold several commands, and "a5" means "a 5". */
static void read_cells(const char* field, char* rest) {
  for (; *field != '\0' && !reader.has_failed; field = take_field(&rest, false)) {
    const int letter = tolower(field[0]);
    reader.has_ended = letter == 'q';
    if (reader.has_ended) return;
    const char* operand = field[1] != '\0' ? field + 1 : take_field(&rest, true);
    if (letter == 'a') {
      add(KIT_MALLOC, ++reader.allocations, number(operand, INT32_MAX));
    } else if (letter != 'f') {
      refuse("unknown operation");
    } else if (operand[0] != '#') {
      add(KIT_FREE_ADDRESS, 0, number(operand, INT32_MAX));
    } else {
      const uint32_t id = id_in(operand + 1);
      if (id == 0 || id > reader.allocations) refuse("no allocation has that number yet");
      add(KIT_FREE, id, 0);
    }
  }
}

static void read_line(char* line) {
  line += strspn(line, SEPARATORS);
  if (line[0] == '#') read_comment(line + 1);
  const char* fields[MOST_FIELDS] = {take_field(&line, false)};
  const char* first = fields[0];
  if (first[0] == '\0') return;
  if (kit_lab.syntax == KIT_CELLS && (first[1] == '\0' || isdigit(first[0]) || isdigit(first[1]))) {
    read_cells(first, line);
    return;
  }
  size_t count = 1;
  while (count < MOST_FIELDS && *(fields[count] = take_field(&line, false)) != '\0') count++;
  const bool has_operands = count == 3 && isdigit(fields[1][0]) && isdigit(fields[2][0]);
  const bool has_begun = reader.trace->op_count > 0 || reader.header_count > 0;

  if (strcmp(first, "...") == 0) {
    refuse("the report left out the rest of this trace. Download all of it from your result's page");
  } else if (isdigit(first[0])) {
    (kit_lab.syntax == KIT_NUMBERED ? read_numbered : read_header)(fields, count);
  } else if (first[1] == '\0') {
    read_lettered(fields, count);
  } else if (has_operands || has_begun || ++reader.title_lines > MOST_TITLE_LINES) {
    refuse("unknown operation");
  }
}

/* The third of four numbers is the count of operations. Of three, it is the one that fits. */
static void apply_header(struct kit_trace* trace) {
  const uint64_t* header = reader.header;
  uint64_t declared = reader.header_count == 4 ? header[2] : trace->op_count;
  for (size_t i = 0; i < 3 && reader.header_count == 3; i++) {
    if (header[i] > 3 && (header[i] == trace->op_count || header[i] + 1 == trace->op_count))
      declared = header[i];
  }
  if (declared < trace->op_count) trace->op_count = (size_t)declared;
  const bool has_weight = kit_lab.syntax == KIT_WEIGHTED_REP && reader.header_count == 4;
  trace->scores_utilisation = !has_weight || (header[0] != 0 && header[0] != 3);
}

/* Works out which block each operation means. An id that names no block in use stands for NULL. */
static void link_blocks(struct kit_trace* trace) {
  const size_t capacity = 2 * trace->op_count + 1;
  struct name {
    bool is_taken, is_live;
    uint32_t id, slot;
    uint64_t size;
    const struct kit_op* freed_by;
  }* names = calloc(capacity, sizeof *names);
  uint32_t* vacant = calloc(capacity, sizeof *vacant);
  kit_require(names != NULL && vacant != NULL, "reading the trace");
  size_t vacancies = 0;
  uint64_t live_bytes = 0;
  const struct kit_op* last_allocation = trace->ops;

  for (struct kit_op* op = trace->ops; op < trace->ops + trace->op_count; op++) {
    if (op->kind > KIT_FREE && op->kind != KIT_FREE_AGAIN && op->kind != KIT_FREE_INSIDE) continue;
    size_t at = op->id % capacity;
    while (names[at].is_taken && names[at].id != op->id) at = (at + 1) % capacity;
    struct name* name = &names[at];
    if (op->kind > KIT_FREE) {
      const bool is_bad = op->kind == KIT_FREE_AGAIN
                              ? name->freed_by != NULL && name->freed_by > last_allocation
                              : op->size > 0 && op->size < name->size;
      if (!is_bad)
        refuse(
            "a `d` must follow its block's free with no allocation between, and an `i` must lie inside its "
            "block");
      op->slot = name->slot;
      continue;
    }
    if (op->kind < KIT_FREE) last_allocation = op;
    if (op->kind == KIT_FREE && name->size > 0) name->freed_by = op;
    op->is_of_null = !name->is_live;
    if (op->kind == KIT_FREE && !name->is_live) continue;
    if (op->kind < KIT_REALLOC || !name->is_live) {
      const uint32_t slot = vacancies > 0 ? vacant[--vacancies] : (uint32_t)trace->slot_count++;
      *name = (struct name){true, true, op->id, slot, 0, NULL};
    }
    op->slot = name->slot;
    live_bytes = live_bytes - name->size + op->size;
    name->size = op->size;
    name->is_live = op->kind != KIT_FREE;
    if (!name->is_live) vacant[vacancies++] = name->slot;
    if (live_bytes <= trace->peak_bytes) continue;
    trace->peak_bytes = live_bytes;
    trace->peak_op = (size_t)(op - trace->ops) + 1;
  }
  free(names);
  free(vacant);
}

/*
 * Only ASCII means anything in a trace. So dropping zeros and blanking the rest reads UTF-16, byte-order
 * marks and no-break spaces. Some adapters replace fopen and read, so neither is used here.
 */
static char* read_text(const char* path) {
  const int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY);
  FILE* file = descriptor < 0 ? NULL : fdopen(descriptor, "r");
  if (file == NULL) return NULL;
  char* text = NULL;
  size_t length = 0;
  FILE* copy = open_memstream(&text, &length);
  kit_require(copy != NULL, "reading the trace");
  for (int c, previous = 0; (c = getc(file)) != EOF;) {
    if (c == 0) continue;
    if (c != '\n' || previous != '\r') putc(c == '\r' ? '\n' : c >= 0x80 ? ' ' : c, copy);
    previous = c;
  }
  const int error = ferror(file) ? errno : 0;
  fclose(copy);
  fclose(file);
  if (error == 0) return text;
  free(text);
  errno = error;
  return NULL;
}

bool kit_read_trace(const char* path, struct kit_trace* trace) {
  *trace = (struct kit_trace){.name = path, .text = read_text(path)};
  if (trace->text == NULL) {
    fprintf(stderr, "Cannot read %s: %s.\n", path, strerror(errno));
    return false;
  }
  size_t setting_count = 0;
  while (kit_lab.settings[setting_count].name != NULL) setting_count++;
  trace->values = calloc(setting_count + 1, sizeof *trace->values);
  trace->ops =
      calloc(strlen(trace->text) / 2 + 1, sizeof *trace->ops); /* each takes two characters or more */
  kit_require(trace->values != NULL && trace->ops != NULL, "reading the trace");
  for (size_t i = 0; i < setting_count; i++) trace->values[i] = kit_lab.settings[i].value;

  reader = (struct reader){.trace = trace};
  for (char* rest = trace->text; rest != NULL && !reader.has_ended && !reader.has_failed;) {
    reader.line_number++;
    read_line(strsep(&rest, "\n"));
  }
  apply_header(trace);
  if (trace->op_count == 0) refuse("the file ends with no operation");
  link_blocks(trace);
  reader.trace = NULL;
  return !reader.has_failed;
}

void kit_drop_trace(struct kit_trace* trace) {
  free(trace->ops);
  free(trace->values);
  free(trace->text);
}

const char* kit_setting_of(const struct kit_trace* trace, const char* name) {
  for (size_t i = 0; kit_lab.settings[i].name != NULL; i++) {
    if (strcmp(kit_lab.settings[i].name, name) == 0) return trace->values[i];
  }
  return NULL;
}
