"""One column's text to typed values. Each distinct text is parsed once."""

import re
from collections.abc import Callable

import pandas as pd

from thalweg.data.files.csv_text import unguard
from thalweg.data.kinds.origin import origin_named
from thalweg.data.kinds.schema import NUMERIC, Column, Kind
from thalweg.data.kinds.species import species_code
from thalweg.data.problems import Severity, listed, quoted
from thalweg.data.reading.block import Block
from thalweg.data.reading.cell_units import split_bound, split_unit
from thalweg.data.reading.choices import DATE_ORDERS, DECIMAL_MARKS
from thalweg.data.reading.columns import GUESS, Match, known_unit
from thalweg.data.reading.dates import parse_date, possible_orders, year_in
from thalweg.data.reading.numbers import is_ambiguous, parse_number, proven_mark
from thalweg.data.reading.titles import multiplier

BLANKS = ("na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", ".", "<na>", "\\n")
_FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "r", "oui"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "non"), False)
_NO_TAG = {"nt", "no", "no tag", "notag", "untagged", "lost", "unknown", "unk", "?"}
_NO_TAG |= {"u", "ut", "um", "n", "unmarked", "not tagged", "no mark", "nil"}
_NUMBER_WORDS = {("age", "yoy"): 0, ("pass", "mark"): 1, ("pass", "marking"): 1}
_NUMBER_WORDS |= {("pass", "recap"): 2, ("pass", "recapture"): 2}
_DTYPES = {
    "flag": "boolean",
    "date": "datetime64[s]",
    "year": "Int64",
    "whole": "Int64",
    "number": "float64",
}


def without_blanks(text: pd.Series) -> pd.Series:
    """The spellings of "no value" all become empty text."""
    return text.where(~text.str.lower().isin(BLANKS), "")


def blank_column(column: Column, index: pd.Index) -> pd.Series:
    dtype = _DTYPES.get(column.type, "str")
    return pd.Series("" if dtype == "str" else None, index=index, dtype=dtype)


def typed_frame(kind: Kind, frame: pd.DataFrame) -> pd.DataFrame:
    """Values that Thalweg made itself, with all the columns and types that the reader gives."""
    frame = frame.set_axis(pd.RangeIndex(2, len(frame) + 2))
    columns = {column.name: blank_column(column, frame.index) for column in kind.columns}
    typed = {
        name: frame[name].astype(columns[name].dtype if name in columns else float)
        for name in frame
    }
    return pd.DataFrame(columns | typed)


def size_class_label(text: str) -> str:
    """`≤ 200 mm` as `<=200`, `201 – 250` as `201-250`."""
    text = text.lower().replace("≤", "<=").replace("≥", ">=").replace("–", "-")
    return re.sub(r"\s|mm$", "", text) if re.search(r"\d", text) else text.strip()


class ColumnReader:
    """Parses one matched column, and reports on the block what it cannot read."""

    def __init__(self, block: Block, match: Match, column: Column, file_mark: str | None) -> None:
        self.block, self.match, self.column, self.file_mark = block, match, column, file_mark
        cells = block.rows[match.position]
        self.text = cells if column.literal else without_blanks(cells)
        self.distinct: list[str] = [text for text in self.text.unique().tolist() if text]
        # By the text of a cell: its figures, where it holds more, and the factor of its own unit.
        self.figures: dict[str, str] = {}
        self.factors: dict[str, float] = {}

    def read(self) -> pd.Series:
        if self.column.type in NUMERIC:
            return self._numbers()
        if self.column.type == "date":
            return self._dates()
        if self.column.type == "flag":
            yes, no = (words.split(", ") if words else [] for words in self.column.words)
            flags = _FLAGS | dict.fromkeys(yes, True) | dict.fromkeys(no, False)
            return self._parsed(lambda t: flags.get(t.lower()), "yes or no").astype("boolean")
        if self.column.type == "tag":
            return self._tags()
        if self.column.name == "origin":
            return self._origins()
        spelling: dict[str, str] = {}

        def first_spelling(text: str) -> str:
            words = " ".join(text.split())
            return spelling.setdefault(words.casefold(), words)

        tidy = {"species": species_code, "size_class": size_class_label}
        clean = tidy.get(self.column.type, first_spelling)
        return self._parsed(lambda text: clean(unguard(text)), "text").astype("str").fillna("")

    def _report(
        self, where: pd.Series, message: str, severity: Severity = "error", blank: bool = False
    ) -> None:
        """With `blank`, it says how to have such values taken as blanks, where they can be."""
        if where.any():
            values = self.text[where].unique().tolist()
            said = message.replace("{is}", "is" if len(values) == 1 else "are each")
            # A blank count of captures would be one fish.
            optional = not self.column.required and self.column.name != "count"
            if blank and len(values) <= 3 and (self.column.blank_is_unsampled or optional):
                flags = " ".join(f'--missing "{self.match.heading}={value}"' for value in values)
                said += f" If that means no value, give {flags}."
            rows = self.text.index[where]
            self.block.report(f"{quoted(values)} {said}", self.match.heading, rows, severity)

    def _question(self, where: pd.Series, message: str, hints: list[str]) -> None:
        self.block.questions[self.match.heading] = [f"{self.column.name}:{hint}" for hint in hints]
        answers = [f'--map "{self.match.heading}={self.column.name}:{hint}"' for hint in hints]
        self._report(where, f"{message} Say which: {listed(answers, last='or')}.")

    def _parsed(self, parse: Callable[[str], object], expected: str) -> pd.Series:
        values = self.text.map({text: parse(text) for text in self.distinct})
        bad = values.isna() & (self.text != "")
        # Figures in a form that is not known are no codes for a blank.
        blank = not self.text[bad].str.contains(r"^=|(?<!#DIV/)\d").any()
        if bad.any() and values.isna().all():
            self.block.is_unsure, blank = True, False
        self._report(bad, f"{{is}} not {expected}.", blank=blank)
        return values

    def _decimal_mark(self) -> str:
        chosen = [DECIMAL_MARKS[hint] for hint in self.match.hints if hint in DECIMAL_MARKS]
        figures = [self.figures.get(text, text) for text in self.distinct]
        if mark := next(iter(chosen), None) or proven_mark(figures):
            return mark
        unclear = [
            text for text, own in zip(self.distinct, figures, strict=True) if is_ambiguous(own)
        ]
        separator = self.block.grid.separator
        # A workbook's own numbers always reach us with a point.
        if not unclear or (not separator and "." in unclear[0]):
            return "."
        if self.file_mark:
            return self.file_mark
        if "," in unclear[0] and (separator == "," or self.column.type != "number"):
            return "."
        if "." in unclear[0] and separator != ";":
            return "."
        message = "may hold a decimal mark or a thousands separator."
        self._question(self.text.isin(unclear), message, list(DECIMAL_MARKS))
        return "." if "," in unclear[0] else ","

    def _number(self, text: str, mark: str) -> float | None:
        name = "age" if self.column.name.endswith("age") else self.column.name
        if (name, text.lower()) in _NUMBER_WORDS:
            return _NUMBER_WORDS[name, text.lower()]
        if self.column.type == "year" and parse_number(text, mark) is None:
            return year_in(text)
        text = self.figures.get(text, text)
        # A fish of 2+ is in its third year.
        return parse_number(text.removesuffix("+" if name == "age" else "%").strip(), mark)

    def _multiplied(self, values: pd.Series) -> pd.Series:
        """Spawners and recruits that are both in thousands stay so, and the answers with them."""
        times = multiplier(self.match.heading)
        if times == 1 or self.column.units or not self.match.column:
            return values
        shared = [n for n in map(multiplier, self.block.headings) if n > 1]
        if self.column.type == "number" and len(shared) > 1 and len(set(shared)) == 1:
            self.block.notes.append(f'"{self.match.heading}" stays in units of {times:,.0f} fish.')
            return values
        self.block.notes.append(f'"{self.match.heading}" is multiplied by {times:,.0f}.')
        return (values * times).round(6)

    def _split_cells(self) -> None:
        """Takes units and the signs of bounds off the figures."""
        column, open_ended = self.column, []
        for text in self.distinct:
            if text[0].isdigit() and text[-1].isdigit():
                continue
            if column.name == "cost":
                self.figures[text] = text.strip("$€£ ")
            if with_unit := split_unit(text, column.units or column.cell_units):
                self.figures[text], self.factors[text] = with_unit
            if bound := split_bound(self.figures.get(text, text)):
                if bound[0] == column.bound:
                    self.figures[text] = bound[1]
                elif column.name in ("length_mm", "weight_g", "age") and not column.required:
                    open_ended.append(text)
        if open_ended:
            where = self.text.isin(open_ended)
            message = "{is} a bound and no measurement, so these fish are counted without one."
            self._report(where, message, "warning")
            self.text = self.text.mask(where, "")
            self.distinct = [text for text in self.distinct if text not in open_ended]

    def _with_cell_units(self, factors: pd.Series) -> pd.Series:
        """A cell's own unit outranks that of the heading."""
        own = self.text.map(self.factors).astype(float)
        if self.column.units and self.match.unit is None and (own.dropna() != 1).any():
            message = "{is} without a unit, where other cells have one."
            self._question(own.isna() & (self.text != ""), message, list(self.column.units)[:3])
        return own.fillna(factors)

    def _numbers(self) -> pd.Series:
        self._split_cells()
        mark, column = self._decimal_mark(), self.column
        values = self._parsed(lambda text: self._number(text, mark), "a number")
        values = self._multiplied(self._without_codes(values.astype("float64")))
        if column.type == "year":
            bad = values.notna() & ~(values.between(1800, 2200) & (values % 1 == 0))
            self._report(bad, "{is} not a four-digit year.")
            if worded := [t for t in self.distinct if year_in(t) and parse_number(t, mark) is None]:
                self.block.notes.append(
                    f'"{worded[0]}" is taken as {year_in(worded[0])}, and others likewise.'
                )
            return values.mask(bad).astype("Int64")
        if column.sign == "positive":
            self._report(values <= 0, "must be above zero.", blank=True)
        elif column.sign == "not negative":
            self._report(values < 0, "cannot be negative.", blank=True)
            self.block.is_unsure |= bool((values < 0).all())
        if column.type == "whole":
            if (fractional := values % 1 > 0).any() and column.fractions:
                self.block.notes.append("Counts with fractions are kept, and rounded in fits.")
                return values
            self._report(fractional, "{is} not a whole number.")
            return values.mask(fractional).astype("Int64")
        unit = self.match.unit
        factor = column.units.get(known_unit(column, unit) or "") if unit and column.units else 1
        if factor is None:
            self.block.report(
                f'the unit "{self.match.unit}" is not one of {listed(column.units, 12, "or")}. '
                "Convert the values to one of them. Only if it is another name for one, say which "
                f"with --map, as {self.match.heading}={column.name}:UNIT.",
                self.match.heading,
            )
        factors = pd.Series(factor or 1.0, values.index, float)
        if self.factors:
            factors = self._with_cell_units(factors)
        if any(text.endswith("%") for text in self.distinct):
            factors = factors.mask(self.text.str.endswith("%"), column.units.get("%", 0.01))
        elif "%" in column.units and "%" in self.match.heading and 0 < values.max() < 1:
            message = "all are under 1%, so they may be fractions. If so, give"
            self.block.warn(
                f'{message} --map "{self.match.heading}={column.name}:fraction".',
                self.match.heading,
            )
        # Rounding makes 23.3 cm exactly 233 mm, which matters on the edge of a size class.
        return values.mask(factors != 1, (values * factors).round(9))

    def _without_codes(self, values: pd.Series) -> pd.Series:
        """Numbers that no measurement can have are codes for one that was not made."""
        column = self.column
        if (column.type != "number" and not column.fractions) or (
            column.required and not column.blank_is_unsampled
        ):
            return values
        codes = values.isin((-99, -999, -9999, -99999, -999999, -99.9, -999.9, -999.99))
        if column.sign != "any" and not column.required:
            codes |= values.isin((-1, -9, 0) if column.sign == "positive" else (-1, -9))
        self._report(codes, "{is} taken as a blank.", "warning")
        return values.mask(codes)

    def _dates(self) -> pd.Series:
        orders = [h for h in self.match.hints if h in DATE_ORDERS] or possible_orders(self.distinct)
        if len(orders) > 1:
            unclear = [t for t in self.distinct if len({parse_date(t, o) for o in orders}) > 1]
            first = "year first, or not" if "ymd" in orders else "day first or month first"
            self._question(self.text.isin(unclear), f"may be {first}.", orders)
        days = self._parsed(
            lambda text: parse_date(text, orders[0], self.block.grid.from_1904), "a date"
        )
        return pd.to_datetime(days).astype("datetime64[s]")

    def _origins(self) -> pd.Series:
        """A word that is not understood stays as it is written, and counts as unknown."""
        named = {text: origin_named(text, self.match.heading) for text in self.distinct}
        origins = self.text.map(named | {"": ""})
        if self.match.rank >= GUESS:
            self._report(origins.isna(), "{is} neither wild nor stocked.")
        else:
            message = '{is} neither "wild" nor "stocked", so these fish count as wild.'
            self._report(origins.isna(), message, "warning")
        return origins.fillna(self.text.map(unguard)).astype("str")

    def _tags(self) -> pd.Series:
        self._report(
            self.text.str.fullmatch(r"\d([.,]\d+)?[eE]\+\d+"),
            "{is} a tag that a spreadsheet has rounded, so its digits are lost. Export the tags "
            "again from their source, with the column formatted as text.",
        )
        tags = self.text.str.replace(r"^'", "", regex=True)
        if self.column.name != "tag":
            return tags
        none = tags.str.lower().isin(_NO_TAG) | ((tags == "0") & ((tags == "0").sum() > 1))
        self._report(none, "{is} taken as no tag.", "warning")
        return tags.mask(none, "")
