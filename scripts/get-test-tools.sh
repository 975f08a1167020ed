#!/bin/sh
# Gets Chromium, Redis and LibreOffice where it can. Tests that need a missing one are skipped, and fail in CI.
# Given `windows`, it gets Wine and a cross-compiler in the place of the last two.
set -u

apt_install() {
    command -v apt-get >/dev/null && [ "$(id -u)" = 0 ] && apt-get update -qq &&
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
}

.venv/bin/python -m thalweg.components.exports.chrome ||
    apt_install chromium ||
    .venv/bin/playwright install chromium ||
    echo "Chromium could not be installed: THE BROWSER TESTS WILL BE SKIPPED." >&2

if [ "${1:-}" = windows ]; then
    { command -v wine && command -v x86_64-w64-mingw32-gcc; } >/dev/null ||
        apt_install --no-install-recommends wine wine64 gcc-mingw-w64-x86-64-win32 || {
        echo "Install Wine and mingw-w64's gcc, and run this again." >&2
        exit 1
    }
    exit 0
fi

# The browser tests are quicker with this, and do without it.
command -v chromium-headless-shell >/dev/null || apt_install chromium-headless-shell

command -v redis-server >/dev/null ||
    apt_install redis-server ||
    echo "Redis could not be installed: THE TEST OF SEVERAL WORKERS WILL BE SKIPPED." >&2

{ command -v soffice && command -v pdftotext; } >/dev/null ||
    apt_install --no-install-recommends libreoffice-writer poppler-utils fonts-liberation ||
    echo "LibreOffice could not be installed: THE TEST OF PRINTED REPORTS WILL BE SKIPPED." >&2
