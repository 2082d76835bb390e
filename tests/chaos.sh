#!/usr/bin/env bash
# Submits to two servers and three workers on a PostgreSQL of its own, while they are killed and paused and it is
# restarted. Then it checks that nothing acknowledged was lost, graded twice, or scored otherwise than in a calm run.
# Everything is on loopback, and it signals only processes that it started.
#
#   ./run test && tests/chaos.sh [SUBMISSIONS]
set -euo pipefail
cd "$(dirname "$0")/.."
total=${1:-1000}
port=${CHAOS_PORT:-24310} # and the two after it
work=$(mktemp -d)
postgres_bin=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
export HEAPGRADE_DATABASE=postgresql://chaos@127.0.0.1:$port/postgres XDG_CACHE_HOME=$work/cache
pids=() # 0 and 1 are servers, and the rest workers
senders=()
RANDOM=1

as_postgres() {
  local owner=()
  ((EUID != 0)) || owner=(setpriv --reuid=postgres --regid=postgres --clear-groups)
  (cd "$work/pg" && "${owner[@]}" "$postgres_bin/$1" -D data "${@:2}" >/dev/null)
}
start_postgres() { as_postgres pg_ctl -w -l log -o "-h 127.0.0.1 -p $port -k ''" start; }
sql() { psql -qAt "$HEAPGRADE_DATABASE" -c "$1"; }

start() {
  local command=(worker --workers 1)
  (($1 > 1)) || command=(serve --workers 0 --listen "127.0.0.1:$((port + 1 + $1))")
  build/heapgrade "${command[@]}" 2>>"$work/log" &
  pids[$1]=$!
}

end() {
  kill -KILL "${pids[$1]}" 2>/dev/null || true
  wait "${pids[$1]}" 2>/dev/null || true
  unset "pids[$1]"
}

clean_up() {
  for pid in "${senders[@]}"; do kill "$pid" 2>/dev/null || true; done
  for slot in "${!pids[@]}"; do end "$slot"; done
  as_postgres pg_ctl -m immediate stop || true
  rm -rf "$work"
}

expect() {
  echo "$1: $2"
  [[ $2 == "$3" ]] || {
    echo "FAILED: it should be $3"
    exit 1
  }
}

await() {
  for ((tries = 0; tries < 3000; ++tries)); do
    [[ $(sql "$1") != t ]] || return 0
    sleep 0.2
  done
  expect "waiting for $1" never soon
}

# Retries with one key, as submit.sh does, and prints the id that was acknowledged.
submit() {
  local attempt answer
  for ((attempt = 0; attempt < 200; ++attempt)); do
    if answer=$(curl -sf --noproxy '*' --max-time 3 -H "Authorization: Bearer $token" -H "Idempotency-Key: $1" \
      -F "file=@$2;filename=stgalloc.c" \
      "http://127.0.0.1:$((port + 1 + RANDOM % 2))/api/v1/assignments/lab/submissions?wait=0"); then
      sed -n 's/^  "id": "\(.*\)",$/\1/p' <<<"$answer"
      return
    fi
    sleep 0.2
  done
  return 1
}

misbehave() {
  local slot=$((RANDOM % 5))
  if (($1 % 8 == 7)); then
    as_postgres pg_ctl -m immediate stop
    start_postgres
    echo restart
  elif (($1 % 4 == 1)); then
    kill -STOP "${pids[slot]}"
    sleep 6 # longer than a lease
    kill -CONT "${pids[slot]}"
    echo pause
  else
    end "$slot"
    start "$slot"
    echo kill
  fi
  sleep 2
}

trap clean_up EXIT
chmod 711 "$work"
mkdir "$work/pg"
((EUID != 0)) || chown postgres "$work/pg"
as_postgres initdb -U chaos -A trust -E UTF8 --no-locale
start_postgres
build/heapgrade init
build/heapgrade course set --max-waiting 100000 >/dev/null
build/heapgrade assignment add lab --lab boundary-tags
token=$(build/heapgrade user add student)
echo 'int x = ;' >"$work/broken.c"
files=(allocators/boundary-tags/{reference,starter}/stgalloc.c tests/faulty/dump_mismatch.c "$work/broken.c")
for slot in 0 1 2 3 4; do start "$slot"; done

for file in "${files[@]}"; do submit "calm $file" "$file" >/dev/null; done
await 'SELECT COUNT(*) = 0 FROM jobs'

for sender in 0 1; do
  for ((n = sender; n < total; n += 2)); do
    submit "chaos $n" "${files[n / 2 % 4]}"
    sleep 0.1
  done >"$work/acknowledged-$sender" &
  senders+=($!)
done
for ((round = 0; round < 400; ++round)); do
  (($(sql 'SELECT COUNT(*) FROM results') < total)) || break
  misbehave "$round" >>"$work/faults"
done
wait "${senders[@]}"
senders=()
await 'SELECT COUNT(*) = 0 FROM jobs'

sort "$work/faults" | uniq -c
sql 'SELECT public_id FROM submissions JOIN results ON submission_id = id' >"$work/graded"
expect acknowledged "$(sort -u "$work"/acknowledged-* | wc -l)" "$total"
expect lost "$(cat "$work"/acknowledged-* | grep -cvxFf "$work/graded")" 0
expect 'stored twice' "$(($(sql 'SELECT COUNT(*) FROM submissions') - total - ${#files[@]}))" 0
expect 'with two results' "$(sort "$work/graded" | uniq -d | wc -l)" 0
expect 'scored otherwise than in the calm run' "$(sql "
  WITH graded AS (SELECT * FROM submissions JOIN results ON submission_id = id)
  SELECT COUNT(*) FROM graded JOIN graded AS calm ON calm.files = graded.files AND calm.idempotency_key LIKE 'calm%'
  WHERE (calm.status, calm.score) <> (graded.status, graded.score)")" 0

# No submission is known that kills a worker, so this script does that for one, each time that it is taken up.
for slot in 2 3 4; do end "$slot"; done
echo '__attribute__((constructor)) void spin(void) { for (;;) {} }' | cat "${files[0]}" - >"$work/slow.c"
doomed=$(submit doomed "$work/slow.c")
for attempt in 1 2 3 4 5; do
  start 2
  await "SELECT attempts = $attempt FROM jobs"
  end 2
done
start 2
await 'SELECT COUNT(*) = 0 FROM jobs'
expect 'one that keeps killing its worker' \
  "$(sql "SELECT status FROM results JOIN submissions ON id = submission_id WHERE public_id = '$doomed'")" internal_error
