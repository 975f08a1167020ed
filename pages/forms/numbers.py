"""Numbers as people type them into a form."""

import re

from thalweg.data.problems import InputError


def typed_number(typed: str | None, is_share: bool = False) -> float | None:
    """1,100 is over a thousand, and 0,05 and 5% are a twentieth."""
    text = "".join((typed or "").split())
    if in_percent := len(text) > 1 and text.endswith("%"):
        if not is_share:
            raise InputError(f'"{typed}" is a percentage, and that line is not a share.')
        text = text.removesuffix("%")
    grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text)
    text = text.replace(",", "" if grouped else ".")
    if text and not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text):
        raise InputError(f'"{typed}" is not a number.')
    return float(text) / (100 if in_percent else 1) if text else None
