#!/bin/sh
# Sends your work to the course's grader, waits, and prints the report. It needs only sh and curl.
#
#   HEAPGRADE_TOKEN=... sh submit.sh [FILE...]
#   sh submit.sh --list      names the files that it would send, or build a plugin from
#
# HEAPGRADE_URL     the assignment's submission URL, if it is not the one below
# HEAPGRADE_FORMAT  text (the default), json, junit, github or markdown
# HEAPGRADE_JUNIT   a file to write JUnit XML to as well
# HEAPGRADE_PAUSES  the seconds to wait after each failure to reach the server, ending with 0
#
# Exit status: 0 if every trace passed, 1 if one failed or the code did not compile, 2 if nothing was graded.
set -eu

url=${HEAPGRADE_URL:-'@URL@'}
format=${HEAPGRADE_FORMAT:-text}
plugin='@PLUGIN@' # what make builds, if that is sent in place of source

give_up() {
  printf 'submit.sh: %s\n' "$1" >&2
  exit 2
}

# Prints those that exist, one on a line.
existing() {
  for file; do
    if [ -f "$file" ]; then printf '%s\n' "$file"; fi
  done
}

own_files() {
  # shellcheck disable=SC2035
  existing *.c *.h *.cpp *.hpp *.rs @ANSWERS@
}

files_to_send() {
  if [ -z "$plugin" ]; then
    own_files
  else
    make "$plugin" >&2 || give_up "$plugin did not build, so nothing was sent."
    existing "$plugin" @ANSWERS@
  fi
}

if [ "${1:-}" = --list ]; then
  cd "$(dirname "$0")"
  own_files
  exit
fi

[ -n "$url" ] || give_up "set HEAPGRADE_URL to the assignment's submission URL."
case ${HEAPGRADE_TOKEN:-} in
  '') give_up 'set HEAPGRADE_TOKEN to your token.' ;;
  *[!A-Za-z0-9_]*) give_up 'HEAPGRADE_TOKEN holds a space or another stray character. Copy it again.' ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 2' HUP INT TERM

# The token goes by standard input, since other users can read a command line.
request() {
  : >"$work/body"
  status=$(printf 'header = "Authorization: Bearer %s"\n' "$HEAPGRADE_TOKEN" |
    curl -K - -sS --connect-timeout 10 --max-time 150 -D "$work/headers" -o "$work/body" -w '%{http_code}' "$@") || status=000
}

header() {
  tr -d '\r' <"$work/headers" | sed -n "s/^$1: //p" | tail -n 1
}

# Repeats a request while the server is busy or out of reach. An upload's key makes it count once.
persist() {
  for pause in ${HEAPGRADE_PAUSES:-1 2 4 8 16 0}; do
    request "$@"
    case $status in
      2??) return ;;
      000) ;;
      429 | 502 | 503 | 504)
        asked=$(header '[Rr]etry-[Aa]fter')
        [ "${asked:-0}" -le 60 ] 2>/dev/null || break
        [ "$pause" -eq 0 ] || pause=${asked:-$pause}
        ;;
      *) break ;;
    esac
    sleep "$pause"
  done
  [ "$status" != 000 ] || give_up "cannot reach $url."
  give_up "the server answered $status. $(sed -n 's/^ *"detail": "\(.*\)"$/\1/p' "$work/body")"
}

if [ $# -eq 0 ]; then
  cd "$(dirname "$0")"
  files_to_send >"$work/files"
  while IFS= read -r file; do set -- "$@" "$file"; done <"$work/files"
  [ $# -gt 0 ] || give_up 'there are no source files beside this script. Name the files to send.'
fi
for file; do
  [ -f "$file" ] || give_up "$file is not a file."
  shift
  set -- "$@" -F "file=@\"$(printf '%s' "$file" | sed 's/[\\"]/\\&/g')\""
done

# Late work may cost grace days or points. Someone at a terminal gets the chance to stop.
request --max-time 10 "${url%/submissions}/cost" 2>/dev/null
if [ "$status" = 200 ] && [ -s "$work/body" ]; then
  cat "$work/body" >&2
  if [ -t 0 ]; then
    printf 'Send it? [y/N] ' >&2
    read -r reply
    case $reply in [Yy]*) ;; *) give_up 'nothing was sent.' ;; esac
  fi
fi

commit=${HEAPGRADE_COMMIT:-${GITHUB_SHA:-${CI_COMMIT_SHA:-$(git rev-parse -q --verify HEAD 2>/dev/null || true)}}}
persist -H "Idempotency-Key: $(date +%s)-$$-${work##*.}" --form-string "commit=$commit" "$@" "$url?wait=0"
location=$(header '[Ll]ocation')
report=${url%%/api/v1/*}/api/v1/submissions/${location##*/}
printf 'Submitted. The result page is %s\n' "${url%%/api/v1/*}/submissions/${location##*/}" >&2

result=pending
while [ "$result" = pending ]; do
  persist "$report?wait=60&format=$format"
  result=$(header '[Hh]eapgrade-[Rr]esult')
done
cat "$work/body"

if [ -n "${HEAPGRADE_JUNIT:-}" ]; then
  persist "$report?format=junit"
  cat "$work/body" >"$HEAPGRADE_JUNIT"
fi
if [ -n "${GITHUB_STEP_SUMMARY:-}" ]; then
  persist "$report?format=markdown"
  cat "$work/body" >>"$GITHUB_STEP_SUMMARY"
fi
case $result in
  pass) exit 0 ;;
  fail) exit 1 ;;
  *) exit 2 ;;
esac
