"""Commands that mean the same in cmd, PowerShell and a POSIX shell."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"[A-Za-z0-9_][\w.=/:+-]*|--[a-z-]+", re.ASCII)
# All three shells take double quotes, but one or another still acts on these inside them.
SPECIAL = '"$`!%\\“”„'
_ESCAPES = {character: f"\\u{ord(character):04x}" for character in SPECIAL}


def escaped(value: str) -> str:
    """A setting's value, with each special character as its code. `--set` reads those back."""
    return "".join(_ESCAPES.get(character, character) for character in value)


def unescaped(value: str) -> str:
    characters = {code: character for character, code in _ESCAPES.items()}
    return re.sub(r"\\u[0-9a-f]{4}", lambda code: characters.get(code[0], code[0]), value)


def quoted(word: str) -> str:
    """A file's name cannot be escaped. One with a special character is quoted for this computer."""
    if _PLAIN.fullmatch(word):
        return word
    if not re.search(r'["$`!]|\\\\|\\$', word):
        return f'"{word}"'
    return '"' + word.replace('"', '\\"') + '"' if sys.platform == "win32" else shlex.quote(word)


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(quoted, words))
