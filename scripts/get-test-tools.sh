#!/bin/sh
# Gets Chromium and Redis where it can. Tests that need a missing one are skipped, and fail in CI.
set -u

apt_install() {
    command -v apt-get >/dev/null && [ "$(id -u)" = 0 ] && apt-get update -qq &&
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
}

.venv/bin/python -m thalweg.components.exports.chrome ||
    apt_install chromium ||
    .venv/bin/playwright install chromium ||
    echo "Chromium could not be installed: THE BROWSER TESTS WILL BE SKIPPED." >&2

command -v redis-server >/dev/null ||
    apt_install redis-server ||
    echo "Redis could not be installed: THE TEST OF SEVERAL WORKERS WILL BE SKIPPED." >&2
