"""A briefing as a zip of PNGs and CSVs, with its words and the tables that it came from."""

import io
import zipfile
from collections.abc import Mapping

from thalweg.components.briefing.content import TABLES_FOLDER, Briefing
from thalweg.components.plotting.captions import captioned_csv


def write(briefing: Briefing, pictures: Mapping[int, bytes]) -> bytes:
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "briefing.txt", "\n".join(words for words, _ in briefing.as_lines()) + "\n"
        )
        for i, item in enumerate(briefing.items):
            if item.exhibit:
                name = f"{i + 1:02}-{item.exhibit.name}"
                archive.writestr(f"{name}.csv", captioned_csv(item.exhibit, item.page.caption))
                if i in pictures:
                    archive.writestr(f"{name}.png", pictures[i])
        for kind in dict.fromkeys(
            source.table for record in briefing.records for source in record.sources
        ):
            archive.writestr(f"{TABLES_FOLDER}/{kind}.csv", briefing.tables.table(kind).to_csv())
    return saved.getvalue()
