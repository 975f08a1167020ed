"""Puts the labels that a page shows in place of the names that commands use."""

import re
from collections.abc import Iterable

from thalweg.models.entrainment.covariates import DESCRIPTIONS, label
from thalweg.models.registry import ANALYSES

# A name with an underscore, or any that is given a value, as in `set design=removal`.
_SETTING = re.compile(
    r'"?\b(?:[a-z-]+\.)?([a-z0-9]+(?:_[a-z0-9]+)+|[a-z]+(?==))\b"?(?:=([\w>,-]*\w))?'
)
_COVARIATE = re.compile(r"\b(" + "|".join(map(re.escape, DESCRIPTIONS)) + r")\b")


def in_labels(message: str, analyses: Iterable[str]) -> str:
    titles = {
        name: field.title
        for analysis in analyses
        for name, field in ANALYSES[analysis].settings.model_fields.items()
    }

    def labelled(found: re.Match[str]) -> str:
        if found[1] not in titles:
            return found[0]
        return f"“{titles[found[1]]}”" + (f" to {found[2]}" if found[2] else "")

    message = _SETTING.sub(labelled, message)
    return _COVARIATE.sub(lambda found: f"“{label(found[1])}”", message)
