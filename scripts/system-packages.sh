#!/bin/sh
# Installs what the tests need on Debian or Ubuntu, if anything is missing and apt may be used.
set -eu
command -v apt-get >/dev/null || exit 0

# Ubuntu's chromium is a snap; there the tests take Playwright's own build.
browser=$(grep -q '^ID=debian' /etc/os-release && echo chromium || true)
missing=""
for package in $browser blender bubblewrap redis-server python3-numpy python3-venv xvfb xauth xdotool procps util-linux libgl1-mesa-dri fonts-dejavu-core \
  libgl1 libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=""
if [ "$(id -u)" != 0 ]; then
  if ! sudo -n true 2>/dev/null; then
    echo "Some tests will be skipped. To run them all: sudo apt-get install$missing" >&2
    exit 0
  fi
  as_root="sudo"
fi
echo "Installing$missing" >&2
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
