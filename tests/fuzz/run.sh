#!/usr/bin/env bash
# Runs each target named, or every one, for SECONDS. `./run fuzz` builds the fuzzer and calls this.
# A failing input is left in build-fuzz/found. Once the fault is fixed, move it to tests/fuzz/inputs/TARGET.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || mapfile -t targets < <(ls tests/fuzz/inputs)

# Binaries and compilers' output are made here, so that the repository need keep none.
mkdir -p build-fuzz/found build-fuzz/corpus/{plugins,translation,assembly}
for bits in 32 64; do
  compile=(gcc "-m$bits" -Os -fPIC -I grader/protocol/abi examples/free_list.c)
  "${compile[@]}" -shared -s -Wl,-z,noseparate-code,-z,norelro -o "build-fuzz/corpus/plugins/$bits.so"
  cp "build-fuzz/corpus/plugins/$bits.so" build-fuzz/corpus/translation/
  "${compile[@]}" -c -o "build-fuzz/corpus/plugins/$bits.o"
  "${compile[@]}" -S -o "build-fuzz/corpus/assembly/$bits.s"
done

fuzz() {
  local target=$2 log=build-fuzz/$2.log
  mkdir -p "build-fuzz/corpus/$target"
  if FUZZ_TARGET=$target build-fuzz/heapgrade-fuzz -max_total_time="$1" -timeout=20 -max_len=8192 \
    -artifact_prefix="build-fuzz/found/$target-" "build-fuzz/corpus/$target" "tests/fuzz/inputs/$target" 2>"$log"; then
    echo "$target: $(tail -n 1 "$log")"
  else
    echo "$target: FAILED; see $log"
    return 1
  fi
}
export -f fuzz
printf '%s\n' "${targets[@]}" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$@"' fuzz "$seconds"
