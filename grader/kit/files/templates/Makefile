# make                    builds ./driver, with the grader's flags
# make test               plays the public traces, or only TRACE=FILE
# make debug TRACE=FILE   stops in a debugger just before the operation that fails, or before OP=N
# make sanitize           is `make test` under AddressSanitizer and UndefinedBehaviorSanitizer
# make clean
#
# Each takes CC, CFLAGS, LDFLAGS, SOURCES, BITS, EMULATOR and DEBUGGER, as in `make test CC=clang`.
# With PLUGIN=FILE.so, they run that shared object in place of your source.
# The grader never reads this file, or anything in harness/.

export CFLAGS LDFLAGS SOURCES PLUGIN BITS EMULATOR DEBUGGER TRACE OP
ifneq ($(origin CC),default)
export CC
endif

TRACES = $(if $(TRACE),"$$TRACE",traces/*)

.PHONY: all driver test debug sanitize sanitise clean

all: driver

driver:
	@sh harness/build.sh graded

test: driver
	@./driver $(TRACES)

debug:
	@sh harness/debug.sh

sanitize sanitise:
	@sh harness/build.sh sanitize
	@.build/sanitize/run $(TRACES)

clean:
	rm -rf .build driver
