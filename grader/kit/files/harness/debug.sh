#!/bin/sh
# Starts gdb or lldb on TRACE, and stops it as your code is entered for the operation that fails, or for
# operation OP.
# shellcheck disable=SC2154
set -eu

# shellcheck source=/dev/null
. harness/lab.sh

has() {
  command -v "$1" >/dev/null 2>&1
}

give_up() {
  printf '%s\n' "$1" >&2
  exit 2
}

# The exit status of one form of the driver.
status_of() {
  ".build/$1/run" --stop "$TRACE" >/dev/null 2>&1 && echo 0 || echo $?
}

# Those of your functions that the lab's headers or its adapter name.
entry_points() {
  nm "$out"/yours/*.o | sed -n 's/.* T //p' | sort -u | while read -r name; do
    [ "$(uname)" != Darwin ] || name=${name#_}
    if [ "$name" = student_main ] || grep -qw "$name" harness/adapter.c harness/include/*.h; then echo "$name"; fi
  done
}

start_gdb() {
  emulator=$(cat "$out/emulator")
  set -- -q -x harness/commands.gdb -ex 'tbreak kit_stop_before'
  if [ -z "$emulator" ]; then
    set -- "$@" -ex run
  else
    rm -f "$out/socket"
    $emulator -g "$out/socket" "$out/driver" "$stop" "$TRACE" &
    trap 'kill $! 2>/dev/null || true' EXIT
    while [ ! -S "$out/socket" ] && kill -0 $!; do sleep 1; done
    set -- "$@" -ex 'set sysroot /' -ex "target remote $out/socket" -ex continue
  fi
  if [ -n "${PLUGIN:-}" ]; then
    set -- "$@" -ex enter-plugin
  elif [ -n "$entries" ]; then
    for name in $entries; do set -- "$@" -ex "quietly-break $name"; done
    set -- "$@" -ex 'quietly-break kit_stop_after' -ex continue -ex delete
  fi
  $debugger "$@" -ex 'quietly-break kit_stop_after' -ex "echo $hint\\n" --args "$out/driver" "$stop" "$TRACE"
}

start_lldb() {
  set -- -s harness/commands.lldb -o 'breakpoint set --one-shot true --name kit_stop_before' -o run
  if [ -n "$entries" ]; then
    command='breakpoint set --one-shot true'
    for name in $entries; do command="$command --name $name"; done
    set -- "$@" -o "$command" -o continue
  fi
  echo "$hint"
  $debugger "$@" -- "$out/driver" "$stop" "$TRACE"
}

[ -n "${TRACE:-}" ] || give_up "Name a trace: $lab_make debug TRACE=traces/FILE"
[ -f "$TRACE" ] || give_up "There is no file called $TRACE."
case ${OP:-0} in *[!0-9]*) give_up "OP must be the number of an operation." ;; esac
stop=--stop${OP:+=$OP}
hint="Type heap to print the heap, next or step to go on by a line, and continue to run to the failure."

unset DEBUGINFOD_URLS # or the debugger would start by asking to download the C library's symbols
debugger=${DEBUGGER:-}
if [ -z "$debugger" ]; then
  if has lldb && { [ "$(uname)" = Darwin ] || ! has gdb; }; then debugger=lldb; else debugger=gdb; fi
fi
has "${debugger%% *}" || give_up "There is no debugger called $debugger. Install gdb or lldb."

sh harness/build.sh debug
out=.build/debug
case $(status_of debug) in
  2) exec "$out/run" "$TRACE" ;;
  0)
    sh harness/build.sh graded 2>/dev/null
    if [ "$(status_of graded)" = 1 ]; then
      echo "This trace fails only with the grader's optimisation, so that is the build to debug."
      echo "Look for undefined behaviour, such as an unset variable or a missing return. Try $lab_make sanitize."
      out=.build/graded
    fi
    ;;
esac

entries=
[ -n "${PLUGIN:-}" ] || entries=$(entry_points)
case $debugger in *lldb*) start_lldb ;; *) start_gdb ;; esac
