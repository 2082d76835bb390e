#!/bin/sh
# Gradescope runs this once, as root, when it builds the autograder's image.
set -eu
apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends @PACKAGES@
sh "$(dirname "$0")/heapgrade.sh" doctor ||
  echo 'That was while the image was built. Try a submission: it may run elsewhere, and can rely on file modes.'
