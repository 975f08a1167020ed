"""Whatever changes a page's answer without standing in its filter bar.

A setting that is not at its default, and that changes the answer, is a chip. Pages show it, and
exports name it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from thalweg.components.views.filters import Control, Query, in_sight
from thalweg.components.wording.words import sizes
from thalweg.models.core.facts import FACTS
from thalweg.models.core.settings import FROM_THE_DATA as FROM_THE_DATA
from thalweg.models.registry import ANALYSES


@dataclass(frozen=True)
class Chip:
    name: str
    words: str
    # What the link needs in order to undo it. None takes the name out of the link.
    undone_by: str | None = None

    def without(self, query: Query) -> Query:
        rest = {name: value for name, value in query.items() if name != self.name}
        return rest if self.undone_by is None else rest | {self.name: self.undone_by}


def of_controls(shown: Sequence[Control], unseen: Iterable[Control]) -> list[Chip]:
    """Return a chip for each changed control that is folded away or not shown at all."""
    visible = in_sight(shown)
    return [
        Chip(control.name, control.words)
        for control in (*shown, *unseen)
        if not control.usual and control not in visible
    ]


def of_settings(
    analyses: Collection[str], query: Query, kept: Mapping[str, str], controls: Sequence[Control]
) -> list[Chip]:
    """Return a chip for each changed setting of these analyses. The first is the page's own."""
    chips, visible = [], {control.name for control in in_sight(controls)}
    for key, value in {**kept, **query}.items():
        analysis, _, name = key.partition(".")
        if analysis not in analyses or key in visible or value == FROM_THE_DATA:
            continue
        if name not in (settings := ANALYSES[analysis].settings).model_fields:
            continue
        default = settings.default_text(name)
        # The answer to a question about the river is no departure from a default.
        answered = key in FACTS and value == kept.get(key)
        if value == default or answered:
            continue
        whose = "" if analysis == next(iter(analyses)) else ANALYSES[analysis].title
        restores = key in kept and not (key in FACTS or value != kept[key])
        chips.append(
            Chip(key, settings.in_words(name, value, whose), default if restores else None)
        )
    return chips


def not_used(query: Query, controls: Sequence[Control]) -> list[Chip]:
    """List the link's years, size class and covariate, where the view has no use for them."""
    taken = {control.name: control for control in controls}
    labels = {
        "first_year": "From",
        "last_year": "To",
        "exclude_years": "Without",
        "size_class": "Size",
        "covariate": "Covariate",
    }
    return [
        Chip(
            name,
            f"Not used here: {label.lower()} {sizes(value) if name == 'size_class' else value}",
        )
        for name, label in labels.items()
        if (value := query.get(name, "")) not in ("", "all", "none")
        if name not in taken
        or (not name.endswith(("year", "years")) and taken[name].value != value)
    ]
