#!/bin/sh
# Runs the copy of heapgrade beside this script, on the libraries that came with it. A platform's unzip may
# have dropped the files' modes.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
chmod -R 755 "$here/program/ld.so" "$here/program/helpers"
HEAPGRADE_SYSTEM_GLIBC=$(getconf GNU_LIBC_VERSION | cut -d ' ' -f 2)
export HEAPGRADE_SYSTEM_GLIBC
export GCONV_PATH="$here/program/gconv" XDG_CACHE_HOME="$here/cache"
exec "$here/program/ld.so" --library-path "$here/program/helpers/lib" "$here/program/heapgrade" "$@"
