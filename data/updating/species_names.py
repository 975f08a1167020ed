"""Gives a species' code its name in every stored table."""

from collections.abc import Mapping
from dataclasses import replace

from thalweg.data.kinds import KINDS
from thalweg.data.kinds.species import is_a_bare_code, species_code, species_name
from thalweg.data.problems import InputError
from thalweg.data.tables.tables import Tables
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.workspaces import Update


def bare_codes(tables: Tables) -> list[str]:
    """List the species that pages can call only by a code."""
    present = {
        code
        for table in tables.all()
        if "species" in table.frame
        for code in table.frame["species"].unique()
    }
    return sorted(filter(is_a_bare_code, present))


def name_species(key: str, typed: Mapping[str, str]) -> None:
    """Rename species as one change. Later files, and links that hold the code, follow."""
    names = {code: species_code(name) for code, name in typed.items() if name.strip()}

    def work_out(tables: Tables) -> list[Update]:
        updates = []
        for table in (
            t for t in tables.all() if "species" in t.frame and t.frame["species"].isin(names).any()
        ):
            frame, key = (
                table.frame.assign(species=table.frame["species"].replace(names)),
                list(KINDS[table.kind].key),
            )
            if key and (twice := frame.duplicated(key) & ~table.frame.duplicated(key)).any():
                name = species_name(frame.loc[twice, "species"].iloc[0])
                raise InputError(
                    f"{name} would have two rows for one {KINDS[table.kind].row}. Give each code its own name."
                )
            updates.append(Update(table.kind, replace(table, frame=frame)))
        return updates

    workspaces.change_tables(key, "Named species", work_out, species_names=names)
