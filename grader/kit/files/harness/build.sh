#!/bin/sh
# Builds one form of the driver, as .build/FORM/driver, if anything that goes into it has changed.
#
#   graded    your code has the grader's flags
#   debug     it is not optimised, so that every line and variable is there to see
#   sanitize  it is checked by AddressSanitizer and UndefinedBehaviorSanitizer
#
# With PLUGIN set, the driver plays that shared object instead of your source. The form `debug` then plays
# UNOPTIMISED_PLUGIN, if that is set too.
#
# Lists of flags and files are meant to be split into words.
# shellcheck disable=SC2086,SC2154
set -eu

form=$1
out=.build/$form
mkdir -p "$out"
# shellcheck source=/dev/null
. harness/lab.sh

has() {
  command -v "$1" >/dev/null 2>&1
}

give_up() {
  printf '%s\n' "$@" >&2
  rm -f "$out/driver" "$out/run" "$out/stamp"
  [ "$form" != graded ] || rm -f driver
  exit 1
}

# Whether a tiny program builds with these flags.
builds() {
  printf '#include <errno.h>\nint main(void) { return errno * 0; }\n' |
    $cc "$@" ${CFLAGS:-} -x c - ${LDFLAGS:-} -o "$out/probe" 2>/dev/null
}

# A shell would take a program that it cannot run for a script, and complain.
runs() {
  (env "$@" "$out/probe") >/dev/null 2>&1
}

# Sets `width`, and perhaps `emulator`.
choose_width() {
  width=
  [ "${BITS:-$lab_bits}" = 32 ] || return 0
  width=-m32
  if ! builds -m32; then
    why="$cc cannot build that here. On Debian, Ubuntu and WSL 2 for x86-64, install gcc-multilib"
  elif runs $emulator; then
    return 0
  elif [ -z "$emulator" ] && runs qemu-i386; then
    echo "This lab is 32-bit, and this system runs no 32-bit code. The driver will run under qemu-i386." >&2
    emulator=qemu-i386
    return 0
  else
    why="this system cannot run that. Install qemu-user, and the driver will run under qemu-i386"
  fi
  [ -z "${BITS:-}" ] || give_up "You asked for 32-bit code, but $why."
  width=
  cat >&2 <<END
This lab is 32-bit, but $why.
Building a 64-bit driver instead. Code that keeps a pointer in 4 bytes can fail in it, though it is right,
and utilisation can differ. For the grader's answer, use an x86-64 Linux machine, or submit.
END
}

# Newer compilers refuse some old C that the grader accepts, with warnings.
flags_for() {
  case $($1 -dM -E -x c /dev/null) in
    *__clang__*)
      echo -Wno-unknown-warning-option -Wno-pragmas -Wno-error=implicit-function-declaration \
        -Wno-error=implicit-int -Wno-error=int-conversion -Wno-error=incompatible-pointer-types \
        -Wno-error=incompatible-function-pointer-types -Wno-error=return-type -Wno-error=return-mismatch
      ;;
    *'__GNUC__ 1'[4-9]* | *'__GNUC__ '[2-9][0-9]*) echo -fno-optimize-strlen -fpermissive ;;
    *) echo -fno-optimize-strlen ;; # which would make a call of the real calloc out of malloc and memset
  esac
}

# Usage: compile COMPILER OBJECT ARGUMENT... On arm64, char would be unsigned.
compile() {
  compiler=$1 object=$2
  shift 2
  $compiler $width $system $lab_macros -g -std=gnu17 -fsigned-char -fvisibility=hidden -U_FORTIFY_SOURCE \
    -fno-stack-protector -I harness/include -include harness/prelude.h -c "$@" ${CFLAGS:-} -o "$object"
}

# Usage: compile_yours COMPILER OBJECT ARGUMENT...
compile_yours() {
  compiler=$1 object=$2
  shift 2
  case "$*" in *.cpp | *.cc | *.cxx) set -- -std=gnu++17 -w "$@" ;; esac
  # shellcheck disable=SC2046
  set -- $(flags_for "$compiler") @harness/flags $checks "$@"
  if [ ! -f harness/adopt.awk ]; then
    compile "$compiler" "$object" "$@"
    return
  fi
  assembly=$object.s
  compile "$compiler" "$assembly" -S -Wno-unused-command-line-argument "$@" &&
    awk -v wanted="$lab_array" -f harness/adopt.awk "$assembly" "$assembly" >"$assembly.adopted.s" &&
    $compiler $width -c "$assembly.adopted.s" -o "${assembly%.s}"
}

build_harness() {
  for name in main trace play bad_free blocks heap dump print traps outcome libc lab; do
    $cc $width -g -O2 -std=gnu11 -D_GNU_SOURCE $macros $lab_macros -I harness/include ${CFLAGS:-} -c "harness/$name.c" \
      -o "$out/harness/$name.o"
  done
  [ -z "$plugin" ] || return 0
  # shellcheck disable=SC2046
  compile "$cc" "$out/adapter.o" $(flags_for "$cc") -Og -fno-builtin-malloc -fno-builtin-free -w -D_GNU_SOURCE $for_adapter harness/adapter.c
}

# Sets `objects`.
build_sources() {
  objects=
  for source in $sources; do
    [ -f "$source" ] || give_up "There is no $source here. If yours has another name: $lab_make SOURCES=NAME.c"
    product=$out/yours/$(basename "$source").o
    yours=$cc
    if ! compile_yours "$cc" "$product" "$source"; then
      yours=$lab_second_compiler
      { [ -z "${CC:-}" ] && has "$yours" && compile_yours "$yours" "$product" -w "$source" 2>/dev/null; } ||
        give_up "$source did not compile."
      echo "$cc did not compile $source, but $yours did. The grader tries both too." >&2
    fi
    # The epilogue tells the adapter what only the compiler knows. If it does not compile, it is done without.
    if [ -z "$objects" ] && [ -f harness/epilogue.h ] &&
      compile_yours "$yours" "$out/with-epilogue.o" -w -include "$source" -x c harness/epilogue.h 2>/dev/null; then
      mv "$out/with-epilogue.o" "$product"
    fi
    objects="$objects $product"
  done
}

# prelude.h renames some.
symbol_of() {
  case $1 in
    main) echo student_main ;;
    malloc | calloc | realloc | aligned_alloc | free) echo "kit_$1" ;;
    *) echo "$1" ;;
  esac
}

# Usage: defines FUNCTION OBJECT... On macOS a symbol starts with an underscore.
defines() {
  symbol=$(symbol_of "$1")
  shift
  nm "$@" | grep -q " T _\{0,1\}$symbol\$"
}

is_another_solution() {
  for name in $lab_defines; do
    if defines "$name" "$1" && defines "$name" $objects; then return 0; fi
  done
  return 1
}

# The linker would not miss one, such as calloc.
adds_optional_function() {
  for name in $lab_may_define; do
    if defines "$name" "$1" && ! defines "$name" $objects; then return 0; fi
  done
  return 1
}

# Your other files go into a library, from which the linker takes only what it needs.
build_helpers() {
  count=0
  for source in *.c; do
    case " $sources $lab_ignored " in *" $source "*) continue ;; esac
    count=$((count + 1))
    product=$out/yours/helper-$count.o
    compile_yours "$cc" "$product" -fcommon "./$source" || continue
    if is_another_solution "$product"; then
      rm "$product"
    elif adds_optional_function "$product"; then
      objects="$objects $product"
    else
      ar rcs "$out/yours/helpers.a" "$product"
    fi
  done
}

link() {
  adapter=$out/adapter.o
  # Source that is a plugin in itself needs no adapter.
  if defines heapgrade_plugin_entry $objects; then adapter=; fi
  case $sources in *.cpp* | *.cc* | *.cxx*) set -- "$@" -lstdc++ ;; esac
  $cc $width $sanitizers ${CFLAGS:-} "$out"/harness/*.o $adapter $objects "$@" $libraries ${LDFLAGS:-} -o "$out/driver"
}

# The driver gets a copy, so that it goes on working while the plugin is built again.
link_plugin() {
  cp "$plugin" "$out"
  # shellcheck disable=SC2016
  $cc $width $sanitizers ${CFLAGS:-} "$out"/harness/*.o -L "$out" "-l:$(basename "$plugin")" '-Wl,-rpath,$ORIGIN' ${LDFLAGS:-} \
    -o "$out/driver" || give_up "$plugin is not a $lab_bits-bit plugin for Linux that exports heapgrade_plugin_entry."
}

build_and_link_sources() {
  [ -z "$system" ] || libraries=$(weak_symbols)
  rm -rf "$out/yours"
  mkdir "$out/yours"
  build_sources
  [ "$lab_helpers" = no ] || [ -z "$lab_may_define" ] || build_helpers
  if ! link 2>/dev/null; then
    [ "$lab_helpers" = no ] || [ -n "$lab_may_define" ] || build_helpers
    if [ -f "$out/yours/helpers.a" ]; then set -- "$out/yours/helpers.a"; else set --; fi
    link "$@" || give_up "Your code compiled but did not link. The lab needs these defined, and not as static: $lab_defines"
  fi
}

# Apple's linker must be told which symbols may be missing.
weak_symbols() {
  nm -m "$out/adapter.o" | sed -n 's/.*(undefined) weak .* \(_[A-Za-z0-9_]*\).*/-Wl,-U,\1/p'
}

cc=${CC:-$lab_compiler}
[ -n "${CC:-}" ] || has "$cc" || cc=cc
has "${cc%% *}" || give_up "There is no C compiler called $cc. Install gcc or clang."
sources=${SOURCES:-$lab_sources}
plugin=${PLUGIN:-}
[ "$form" != debug ] || plugin=${UNOPTIMISED_PLUGIN:-$plugin}
[ -z "$plugin" ] || [ -f "$plugin" ] || give_up "There is no $plugin here."
emulator=${EMULATOR:-}
choose_width

checks='' sanitizers='' macros="${emulator:+-DKIT_EMULATED} ${plugin:+-DKIT_PLUGIN}"
[ -z "$plugin" ] || lab_macros=
[ "$form" = graded ] || checks='-O0 -fgnu89-inline'
if [ "$form" = sanitize ]; then
  sanitizers=-fsanitize=address,undefined macros="$macros -DKIT_SANITIZE"
  checks="$checks $sanitizers -fno-sanitize=alignment -fno-sanitize-recover=all"
  # Common symbols go unchecked, but several files may rely on them.
  case $sources in *' '*) ;; *) checks="$checks -fno-common" ;; esac
  builds $width $sanitizers ||
    give_up "$cc has no sanitisers here. Install libasan and libubsan for gcc, or libclang-rt-dev for clang."
fi

system='' for_adapter='' libraries='-lm -ldl'
case $($cc -dM -E -x c /dev/null) in *__APPLE__*)
  system='-I harness/macos'
  for_adapter='-D_XOPEN_SOURCE=700 -D_DARWIN_C_SOURCE -include harness/macos/fopencookie.h'
  ;;
esac

# Going by content, and not by time, also notices another compiler, or an older copy put in a file's place.
harness_stamp="$cc $width $macros ${CFLAGS:-} $(find harness -type f -exec cksum {} + | sort | cksum)"
stamp="$harness_stamp $sources ${LDFLAGS:-} $(find . -name '.?*' -prune -o \( -name '*.[ch]' -o -name '*.[ch]pp' \
  -o -name '*.cc' -o -name '*.cxx' -o -name '*.inc' \) -exec cksum {} + 2>/dev/null | sort | cksum)"
[ -z "$plugin" ] || stamp="$harness_stamp $(cksum <"$plugin")"

if [ ! -f "$out/driver" ] || [ "$(cat "$out/stamp" 2>/dev/null)" != "$stamp" ]; then
  echo "Building ${plugin:+the driver for }${plugin:-$sources} with $cc${width:+ $width} ($form)"
  if [ "$(cat "$out/harness/stamp" 2>/dev/null)" != "$harness_stamp" ]; then
    rm -rf "$out/harness"
    mkdir "$out/harness"
    build_harness
    echo "$harness_stamp" >"$out/harness/stamp"
  fi
  if [ -n "$plugin" ]; then link_plugin; else build_and_link_sources; fi
  echo "$stamp" >"$out/stamp"
fi

# `run` starts it, under the emulator if there is one. Then ./driver is that script too.
echo "$emulator" >"$out/emulator"
printf '#!/bin/sh\nexec %s "%s" "$@"\n' "$emulator" "\$(dirname \"\$0\")/driver" >"$out/run"
chmod +x "$out/run"
[ "$form" = graded ] || exit 0
rm -f driver
if [ -z "$emulator" ]; then
  cp "$out/driver" driver
else
  printf '#!/bin/sh\nexec "%s" "$@"\n' "\$(dirname \"\$0\")/$out/run" >driver
  chmod +x driver
fi
