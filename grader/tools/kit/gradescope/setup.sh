#!/bin/sh
# Gradescope runs this once, as root, when it builds the autograder's image.
set -eu
apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends @PACKAGES@
sh "$(dirname "$0")/heapgrade.sh" doctor || echo 'heapgrade cannot confine code while this image is built.'
