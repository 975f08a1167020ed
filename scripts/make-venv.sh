#!/bin/sh
# Makes .venv with Python 3.12 to 3.14. Where there is none, uv gets one.
set -eu

for python in python3.13 python3.12 python3.14 python3 python \
    "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[2-4]*/bin/python; do
    if "$python" -c 'import sys; sys.exit(not (3, 12) <= sys.version_info < (3, 15))' 2>/dev/null &&
        "$python" -m venv --clear .venv; then
        echo "Made .venv with $(.venv/bin/python --version). Installing takes a few minutes."
        exit 0
    fi
done

echo "No usable Python 3.12 to 3.14 was found, so uv will get one."
rm -rf .venv
uv=uv
if ! command -v uv >/dev/null; then
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    # From another folder, where .python-version cannot hide the Python that there is.
    (cd "$scratch" && python3 -m pip install --quiet --target . uv) || {
        echo "Install Python 3.13, or uv, and run this again." >&2
        exit 1
    }
    uv=$scratch/bin/uv
fi
"$uv" venv --seed --python "$(cat .python-version)" .venv
