#!/bin/sh
# Gymbal.app/Contents/Resources/bin/gymbal: the command line, with Electron's binary as its Node.
contents=$(dirname "$(dirname "$(dirname "$(readlink -f "$0")")")")
export GYMBAL_WINDOW="$contents/MacOS/Gymbal"
ELECTRON_RUN_AS_NODE=1 exec "$GYMBAL_WINDOW" "$contents/Resources/app/bin/gymbal.js" "$@"
