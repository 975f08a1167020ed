"""Cells that hold more than a number, and a `--map` among several files."""

import io
import zipfile

import pytest

from thalweg.data import read_tables
from thalweg.data.kinds.management import INPUTS
from thalweg.data.problems import InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::thalweg.data.problems.InputWarning")


@pytest.fixture
def write(tmp_path):
    def to_file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file


def ods(*rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{space}:{name}:1.0"' for name in ("office", "table", "text"))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="calc"><office:body>'
            '<office:spreadsheet><table:table table:name="age_counts">'
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
            + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
            + "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def cell(value, kind="float", more=""):
    number = "" if kind == "string" else f'office:value="{value}"'
    return (
        f'<table:table-cell office:value-type="{kind}" {number} {more}>'
        f"<text:p>{value}</text:p></table:table-cell>"
    )


HEADINGS = "".join(cell(name, "string") for name in ("spawn_year", "age1", "age2", "egg_loss"))
START = cell(2001) + cell(40, more='table:number-columns-repeated="2"')


def test_an_ods_cell_shown_as_a_percentage_is_one(write):
    file = write("x.ods", ods(HEADINGS, START + cell(0.35, "percentage")))
    assert read_tables(file)["age_counts"]["egg_loss"].tolist() == [35]


def test_an_ods_error_cell_is_named(write):
    error = cell("#REF!", "string", 'calcext:value-type="error"')
    with pytest.raises(ValueError, match='row 4: "#REF!" is not a number'):
        read_tables(write("x.ods", ods(HEADINGS, START + error)))


@pytest.mark.parametrize(
    ("text", "kind", "name", "expected"),
    [
        (
            "year,site,length_mm\n2020,A,300 mm\n2020,A,25cm\n2020,A,200",
            "captures",
            "length_mm",
            [300, 250, 200],
        ),
        ("year;site;length\n2020;A;8,5 cm\n2020;A;9 cm", "captures", "length_mm", [85, 90]),
        (
            "year,site,length_km\n2020,A,1.25 km\n2020,B,300 metres",
            "sites",
            "length_km",
            [1.25, 0.3],
        ),
        (
            "year,site,site length,pass,count\n2020,A,1.25 km,1,9\n2020,B,300 m,1,4",
            "sites",
            "length_km",
            [1.25, 0.3],
        ),
        ("at_least,over_mm\n400,>250\n100,> 40 cm", "goals", "over_mm", [250, 400]),
        ("option,min_length_mm\nToday,300 mm", "options", "min_length_mm", [300]),
        ("input,low\nmaturity_mm,30 cm\nmax_age,12 years", "life_history", "low", [300, 12]),
    ],
)
def test_a_unit_or_a_bound_in_a_cell_is_read(write, text, kind, name, expected):
    assert read_tables(write("x.csv", text))[kind][name].tolist() == expected


def test_a_fish_over_a_length_is_counted_without_one(write):
    with pytest.warns(InputWarning, match='">250" is a bound'):
        fish = read_tables(write("x.csv", "year,site,length_mm\n2020,A,>250\n2020,A,200"))
    assert fish["captures"]["length_mm"].isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,site,length\n2020,A,30 cm\n2020,A,25", '"25" is without a unit'),
        ("year,site,length_mm\n2020,A,30 kg", '"30 kg" is not a number'),
        ("at_least,over_mm\n400,<250", '"<250" is not a number'),
        ("year,site,count\n2020,A,>100", '">100" is not a number.$'),
    ],
)
def test_a_cell_that_could_mean_something_else_is_refused(write, text, words):
    with pytest.raises(ValueError, match=words):
        read_tables(write("x.csv", text))


def test_life_history_takes_the_labels_of_the_form(write):
    rows = "\n".join(f"{known.label},{known.least}" for known in INPUTS.values())
    tables = read_tables(write("x.csv", f"Input,Low\n{rows}"))
    assert tables["life_history"]["input"].tolist() == list(INPUTS)


@pytest.mark.parametrize(
    "note",
    [
        "* Agreed in March",
        "Note: shares of all fish, by year",
        "Shares are of all fish.",
        "\nDrafted by the district",
        "Notes\nAsk Sam",
    ],
)
def test_a_footnote_is_no_option_but_a_bare_name_is(write, note):
    text = f"option,canal_loss,capture\nToday,,\nScreen,0.1,\nDo nothing at all,,\n{note}"
    options = read_tables(write("options.csv", text))["options"]
    assert options["option"].tolist() == ["Today", "Screen", "Do nothing at all"]


FISH = "Year,Site,Length\n2020,A,210\n2020,A,305\n2020,A,180"


@pytest.mark.parametrize("heading", ["Length", "sites.csv:Length"])
def test_a_map_for_the_sites_leaves_the_fish_their_lengths(write, heading):
    files = write("fish.csv", FISH), write("sites.csv", "Year,Site,Length\n2020,A,1000")
    tables = read_tables(files, columns={heading: "length_km:ft"})
    assert tables["captures"]["length_mm"].tolist() == [210, 305, 180]
    assert tables["sites"]["length_km"].tolist() == [0.3048]


def test_a_map_is_not_applied_to_a_file_that_it_would_break(write):
    fish = write("fish.csv", "Year,Section,Length\n2020,A,210")
    sites = write("sites.csv", "Year,Site,Section,length_km\n2020,A,Upper,1\n2020,B,Upper,2")
    with pytest.warns(InputWarning, match="sites.csv: .* is not applied to it"):
        tables = read_tables(fish, sites, columns={"Section": "site"})
    assert tables["captures"]["site"].tolist() == ["A"]
    assert tables["sites"]["site"].tolist() == ["A", "B"]


def test_a_map_that_changes_a_second_file_says_how_to_hold_it_to_one(write):
    files = write("a.csv", FISH), write("b.csv", "Year,Site,Length\n2021,A,21\n2021,A,30")
    with pytest.warns(InputWarning, match='a.csv: .* give --map "b.csv:Length=length_mm:cm"'):
        read_tables(files, columns={"Length": "length_mm:cm"})
    tables = read_tables(files, columns={"b.csv:Length": "length_mm:cm"})
    assert tables["captures"]["length_mm"].tolist() == [210, 305, 180, 210, 300]


@pytest.mark.parametrize("columns", [{"area_m2": "length_km"}, {"area_m2": "length_km:m"}])
def test_an_area_is_never_a_length(shared, columns):
    with pytest.raises(ValueError, match="this is an area") as refusal:
        read_tables(shared / "cases" / "trouble" / "area", columns=columns)
    assert "--map" not in str(refusal.value)


def test_a_mapped_length_of_hundreds_of_km_is_warned_of(write):
    with pytest.warns(InputWarning, match="450 km is very long"):
        read_tables(write("sites.csv", "year,site,size\n2020,A,450"), columns={"size": "length_km"})
