"""One workspace holds many streams. Analyses take one of them, or all as one river."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from thalweg.data.kinds import KINDS
from thalweg.data.problems import InputError, listed
from thalweg.data.tables.site_streams import with_shared_streams
from thalweg.data.tables.stream_names import folded
from thalweg.data.tables.tables import Table, Tables

# A stream is one that has rows in one of these tables.
SURVEYS = ("captures", "abundance", "counts", "catch_rates", "spawners", "histories")
# Or in one of these, where there are none of those.
_OTHER_FISH = ("recaptures", "age_readings", "boat_counts")
# Stands for the rows of those tables that name no stream, where other rows do.
UNNAMED = "(no stream named)"
# A setting that is kept for one stream has this between its name and the stream's.
FOR_STREAM = "@"
# Settings that describe one stream. What is kept for the whole does not hold for its parts.
OWN_FACTS = ("entrainment.reach_km", "stock-recruit.residence_days")
# By kind of table: the column whose names two streams may both use.
_PLACES = dict.fromkeys(("captures", "sites", "boat_counts"), "site")
_PLACES |= {"catch_rates": "reach", "age_readings": "fish"}
# A row of these tables that names a stream says nothing of the others.
_OF_ONE_STREAM = ("goals", "grades", "life_history", "covariates")


@lru_cache(maxsize=64)
def _positions(table: Table) -> dict[str, np.ndarray]:
    """Return the positions of each stream's rows. Rows without a stream go under a blank name."""
    if "stream" not in KINDS[table.kind].names:
        return {"": np.arange(len(table.frame))}
    return dict(table.frame.groupby("stream", sort=False).indices)


def _placed(tables: Tables) -> list[Table]:
    """Return the tables with the stream named by both the fish and their sites, where either does."""
    if "captures" not in tables or "sites" not in tables:
        return tables.all()
    pair = with_shared_streams(tables.table("captures"), tables.table("sites"))
    return Tables([*tables.all(), *pair]).all()


def _surveyed(tables: Tables) -> set[str]:
    kinds = SURVEYS if set(SURVEYS) & set(tables) else _OTHER_FISH
    return {name for table in _placed(tables) if table.kind in kinds for name in _positions(table)}


def only_stream(tables: Tables) -> str:
    """The name of the one river that was surveyed. Blank if it has none, or there are several."""
    names = _surveyed(tables) - {""}
    return names.pop() if len(names) == 1 else ""


def streams_in(tables: Tables) -> list[str]:
    """List the streams in alphabetical order. The list is empty unless there are several."""
    names = _surveyed(tables)
    if len(names - {""}) < 2:
        return []
    return [*sorted(names - {""}, key=str.casefold), *([UNNAMED] if "" in names else [])]


def find_stream(tables: Tables, wanted: str) -> str:
    """The stream's name as the tables spell it."""
    named = [name for t in tables.all() if t.kind != "rivers" for name in _positions(t) if name]
    known = streams_in(tables) or list(dict.fromkeys(named))
    for name in known:
        if folded(name) == folded(wanted):
            return name
    others = f"only {listed(known, 12)}" if known else "and none is named"
    raise InputError(f'The tables have no stream "{wanted}", {others}.')


@lru_cache(maxsize=2048)
def _rows_of(table: Table, stream: str) -> Table | None:
    """Goals and the like that name no stream are every stream's."""
    positions, none = _positions(table), np.zeros(0, int)
    own = positions.get("" if stream == UNNAMED else stream, none)
    # A site that is no stream's would pass for one of this stream's that held no fish.
    is_stray = table.kind == "sites" and len(positions) > 1
    if table.kind not in (*SURVEYS, "timed_catches") and not is_stray:
        own = np.union1d(own, positions.get("", none))
    return with_rows(table, own)


def with_rows(table: Table, own: np.ndarray) -> Table | None:
    """Return the rows at these positions, with the warnings that are about them."""
    if len(own) == len(table.frame):
        return table
    if not len(own):
        return None
    masks = ((warning, warning.mask(len(table.frame))[own]) for warning in table.warnings)
    warnings = tuple(
        replace(w.on(rows), partly_mended=w.partly_mended) for w, rows in masks if rows.any()
    )
    return replace(table, frame=table.frame.iloc[own], warnings=warnings)


def with_tables(tables: Tables, parts: list[Table], settings: dict[str, str]) -> Tables:
    made = Tables(parts, settings)
    made.unattended, made.imperial = tables.unattended, tables.imperial
    made.species_names = tables.species_names
    return made


def of_stream(tables: Tables, stream: str) -> Tables:
    """That stream's rows and settings. Where there are not several streams, everything."""
    if tables.stream or not streams_in(tables):
        return tables
    ending = FOR_STREAM + stream
    settings = {key: text for key, text in tables.settings.items() if FOR_STREAM not in key}
    settings = {key: text for key, text in settings.items() if key not in OWN_FACTS}
    settings |= {
        k.removesuffix(ending): text for k, text in tables.settings.items() if k.endswith(ending)
    }
    own = with_tables(
        tables, [part for t in _placed(tables) if (part := _rows_of(t, stream))], settings
    )
    own.stream, own.region = stream, tables
    return own


def _own_places(table: Table, column: str) -> Table:
    """Name each site, reach or fish after its stream too, if two streams use one name."""
    frame = table.frame
    name = (frame["stream"] + ": " + frame[column]).str.strip(": ")
    return replace(table, frame=frame.assign(**{column: pd.Series(name, dtype="str")}))


def _reuses_names(table: Table, column: str) -> bool:
    return bool(table.frame[["stream", column]].drop_duplicates()[column].duplicated().any())


def _summed_spawners(table: Table) -> Table:
    """A year has a total only where every stream has a value."""
    by_year = table.frame.drop(columns="stream").groupby("year")
    frame = by_year.sum(min_count=len(_positions(table))).reset_index().assign(stream="")
    frame = frame.set_axis(pd.RangeIndex(2, len(frame) + 2))
    everywhere = np.ones(len(frame), bool)
    return replace(table, frame=frame, warnings=tuple(w.on(everywhere) for w in table.warnings))


@lru_cache(maxsize=16)
def _joined(tables: tuple[Table, ...]) -> list[Table]:
    reused = {
        _PLACES[t.kind] for t in tables if t.kind in _PLACES and _reuses_names(t, _PLACES[t.kind])
    }
    parts: list[Table | None] = []
    for table in tables:
        if _PLACES.get(table.kind) in reused:
            parts.append(_own_places(table, _PLACES[table.kind]))
        elif table.kind == "spawners" and len(_positions(table)) > 1:
            parts.append(_summed_spawners(table))
        elif table.kind in _OF_ONE_STREAM:
            parts.append(_rows_of(table, UNNAMED))
        else:
            parts.append(table)
    return [part for part in parts if part]


def as_one_river(tables: Tables) -> Tables:
    """All the streams together. Sites of different streams stay apart, though they share a name.

    Goals and the like that name a stream are not those of the whole.
    """
    if streams_in(tables):
        parts = _joined(tuple(_placed(tables)))
    elif only := only_stream(tables):
        regional = [t for t in tables.all() if len(set(_positions(t)) - {""}) > 1]
        parts = [part for t in tables.all() if (part := _rows_of(t, only) if t in regional else t)]
    else:
        return tables
    return tables if parts == tables.all() else with_tables(tables, parts, tables.settings)


def setting_for(setting: str, stream: str) -> str:
    """The name under which a workspace keeps `analysis.setting` for a stream, or with none for all."""
    return f"{setting}{FOR_STREAM}{stream}" if stream else setting


def settings_after_growing(before: Tables, after: Tables) -> dict[str, str]:
    """When one river becomes several, its facts stay its own. If it had no name they are asked again."""
    if streams_in(before) or not streams_in(after):
        return before.settings
    settings = {key: text for key, text in before.settings.items() if key not in OWN_FACTS}
    if stream := only_stream(before):
        facts = {key: text for key, text in before.settings.items() if key in OWN_FACTS}
        settings |= {setting_for(key, stream): text for key, text in facts.items()}
    return settings
