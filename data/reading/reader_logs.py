"""The text files of PIT tag readers, as rows of a table of detections."""

import re

HEADINGS = ["tag", "time", "antenna"]
_LOG = re.compile(r"(?m)^\*?TAG: (\S+) (?:(\S+) )?(\d\d)/(\d\d)/(\d{4}) (\S+) (\S+)")
# A summary record, or a detection of the older readers. Lines that begin with E are events.
_OREGON = re.compile(
    r"(?m)^[SD]\s+(\d{4}-\d\d-\d\d)\s+(\d\d:\d\d:\d\d)\S*\s.*?\s(\d{3,4}_\d+)\s(.*)$"
)


def rows(text: str) -> list[list[str]]:
    """Return the reads in a Biomark log or export, or an Oregon RFID upload. Other text has none."""
    start = text[:20_000]
    if _LOG.search(start):
        return [
            [tag, f"{year}-{month}-{day} {time}", "-".join(filter(None, (reader, antenna)))]
            for reader, antenna, month, day, year, time, tag in _LOG.findall(text)
        ]
    if "Scan Date" in start and re.search(r"(?m)^-+  -+", start):
        return _biomark_export(text.splitlines())
    found = _OREGON.findall(text) if _OREGON.search(start) else []
    return [[tag, f"{day} {time}", _oregon_antenna(rest.split())] for day, time, tag, rest in found]


def _oregon_antenna(fields: list[str]) -> str:
    """The site's code follows the tag, unless the reader has none."""
    antenna = next((field for field in fields if re.fullmatch(r"A\d", field)), "A1")
    return "-".join(dict.fromkeys([*(f for f in fields[:1] if f[0].isalpha()), antenna]))


def _biomark_export(lines: list[str]) -> list[list[str]]:
    """Its columns have the widths of the dashes under their headings."""
    rule = next(number for number, line in enumerate(lines) if line.startswith("-"))
    spans = {
        lines[rule - 1][m.start() : m.end()].strip(): slice(*m.span())
        for m in re.finditer("-+", lines[rule])
    }

    def cell(line: str, heading: str) -> str:
        return line[spans.get(heading, slice(0))].strip()

    return [
        [
            cell(line, "HEX Tag ID") or cell(line, "DEC Tag ID"),
            re.sub(
                r"^(\d\d)/(\d\d)/(\d{4})",
                r"\3-\1-\2",
                f"{cell(line, 'Scan Date')} {cell(line, 'Scan Time')}",
            ),
            "-".join(filter(None, (cell(line, "Reader ID"), cell(line, "Antenna ID")))) or "1",
        ]
        for line in lines[rule + 1 :]
        if line[:1].isdigit()
    ]
