/* Some adapters make streams with glibc's fopencookie. macOS has funopen for that. */
#include <stdio.h>
#include <sys/types.h>

typedef struct {
  ssize_t (*read)(void* cookie, char* bytes, size_t count);
  ssize_t (*write)(void* cookie, const char* bytes, size_t count);
} cookie_io_functions_t;

struct kit_stream {
  void* cookie;
  cookie_io_functions_t functions;
};

static inline int kit_read_stream(void* given, char* bytes, int count) {
  const struct kit_stream* stream = given;
  return (int)stream->functions.read(stream->cookie, bytes, (size_t)count);
}

static inline int kit_write_stream(void* given, const char* bytes, int count) {
  const struct kit_stream* stream = given;
  return (int)stream->functions.write(stream->cookie, bytes, (size_t)count);
}

static inline FILE* fopencookie(void* cookie, const char* mode, cookie_io_functions_t functions) {
  static struct kit_stream streams[64];
  static size_t count;
  (void)mode;
  if (count == sizeof streams / sizeof *streams) return NULL;
  streams[count] = (struct kit_stream){cookie, functions};
  return funopen(&streams[count++], functions.read == NULL ? NULL : kit_read_stream,
                 functions.write == NULL ? NULL : kit_write_stream, NULL, NULL);
}
