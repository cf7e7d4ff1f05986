#!/bin/sh
# `gymbal` in the .deb, the AppImage and the archive. It stands in the place of Electron's binary, so that the
# menu entry, /usr/bin/gymbal and the .deb's AppArmor profile all lead through it.
here=$(dirname "$(readlink -f "$0")")
export GYMBAL_WINDOW="$here/gymbal-window"

# An AppImage puts this flag first where the system forbids Chromium's sandbox.
flag=
if [ "$1" = --no-sandbox ]; then
  flag=$1
  shift
fi

case "$1" in
  "" | --self-test* | *.[gG][yY][mM][bB][aA][lL])
    [ -n "$DISPLAY$WAYLAND_DISPLAY" ] && exec "$GYMBAL_WINDOW" $flag "$@"
    ;;
esac

# For a window that the command opens, as `gymbal --port 8000` does.
[ -n "$flag" ] && export ELECTRON_DISABLE_SANDBOX=1
exec "$here/resources/node/node" "$here/resources/app/bin/gymbal.js" "$@"
