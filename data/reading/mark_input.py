"""Program MARK's .inp files: a history, a count for each group, any covariates, a semicolon."""

import re

GROUP, COVARIATE = "group", "covariate"
_RECORD = r"[01.]{2,}(\s+[-+.\deE]+)+\s*;"


def rows(text: str) -> list[list[str]] | None:
    """Headings, then a row for each line. None for any other file."""
    if not re.search(rf"(?m)(^|\*/)\s*{_RECORD}", text[:20_000]):
        return None
    bare = re.sub(r"(?s)/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text)
    lines = [line.strip() for line in bare.splitlines()]
    if not all(re.fullmatch(_RECORD, line) for line in lines if line):
        return None
    cells = [line.removesuffix(";").split() for line in lines]
    numbers = [row[1:] for row in cells if row]
    width, groups = max(map(len, numbers), default=0), _groups(numbers)
    names = [
        f"{GROUP} {i + 1}" if i < groups else f"{COVARIATE} {i + 1 - groups}" for i in range(width)
    ]
    return [["history", *names], *cells]


def _groups(numbers: list[list[str]]) -> int:
    """The file does not say how many of its columns are counts."""
    whole = [
        all(re.fullmatch(r"-?\d+", cell) for cell in column)
        for column in zip(*numbers, strict=False)
    ]
    most = [*whole, False].index(False)
    # Only a file with a line for each fish has covariates, and that fish is in one group.
    for count in range(1, most + 1):
        if all(sum(abs(int(cell)) for cell in row[:count]) == 1 for row in numbers):
            return count
    return max(most, 1)
