"""Every figure and table of the five reports, with the link that opens Thalweg's counterpart.

`python -m thalweg.pages.reports.figures` prints `docs/figures.md` from this list.
"""

from dataclasses import dataclass
from urllib.parse import parse_qsl

from thalweg.components.views.page import Page

REPORTS = {
    "Assessment": "Korman 2025, Bow River Fish Population Assessment",
    "Entrainment": "Korman 2024, Predicting Entrainment of Bow River Sportfish Populations",
    "Cahill": "Cahill and others 2018, on the Bow's rainbow trout",
    "Gerrard": "Andrusak 2016, on Gerrard rainbow trout",
    "Columbia": "Thorley and Hogan 2016, Lower Columbia River Fish Population Indexing",
}
_FULL = "place=site_type:mark-recapture"
_WESTERN, _FLOW, _WHITEFISH = "canal=Western", "covariate=CQ_4-10", "species=MNWH"
_INDEX = "workspace=indexing"

# A line each: its number, what it shows, and its tab, view, figure and filters. One that ends after
# what it shows has no counterpart.
_LINES = {
    "Assessment": f"""
Table 1 | Sites fished | abundance catches design
Table 2 | One site's marks and recaptures | abundance catches one-site
Table 3 | Recaptures at another site | abundance catches movement
Table 4 | Variation in capture | abundance capture variances
Figure 1 | Lengths of the catch | abundance catches lengths
Figure 2 | Capture by size | abundance capture capture-by-size
Figure 3 | Size, pass and year effects | abundance capture effects
Figure 4 | Site effects | abundance sites site-effects
Figure 5 | Capture by year and pass | abundance capture capture-by-pass size_class=301-400
Figure 6 | The effect of previous capture | abundance capture previous-capture abundance.previous_capture=true
Figure 7 | Marked fish that left | abundance capture mark-loss
Figure 8 | Sites by size class | abundance sites sites-by-size {_FULL}
Figure 9 | Years at mark-recapture sites | abundance estimates abundance {_FULL}
Figure 10 | Sites in 2018 | abundance sites sites-in-year year=2018
Figure 11 | Years by type of site | abundance estimates by-site-type
Figure 12 | Years at all sites | abundance estimates abundance
Figure 13 | Precision and the number of sites | trend survey-plan planner
Figure 14 | The trend | trend line line size_class=>250
Figure 15 | Scale and otolith ages | growth ageing scale-otolith
Figure 16 | Lengths at each age | growth length-at-age lengths-by-age
Figure 17 | Lengths of ages 1 and 2 | growth length-at-age overlap age=1
Figure 18 | Growth curves | growth length-at-age curves
Figure 19 | Ages within size classes | growth ages stacked-ages
Figure 20 | Ages by the growth curve | growth ages both-methods
Figure 21 | Ages by the multinomial | growth ages both-methods
Figure 22 | Abundance by age | growth ages abundance-by-age
Figure 23 | Weight against length | growth condition length-weight
Figure 24 | Condition by year | growth condition condition-of-fish
Figure 25 | Weight beside another river's | growth condition length-weight own_curve=true
""",
    "Entrainment": f"""
Table 1 | Fish salvaged | entrainment losses salvage
Table 2 | The covariates | entrainment flows covariates
Table 3 | Covariate models | entrainment covariates comparison
Figure 1 | A map of the study area
Figure 2 | Daily flows | entrainment flows hydrographs
Figure 3 | Lengths in the river and the canal | entrainment lengths lengths
Figure 4 | How covariates move together | entrainment flows correlations
Figure 5 | A diagram of the model
Figure 6 | Share of rainbow trout lost | entrainment losses share-lost
Figure 7 | That share against canal flow | entrainment covariates share-against {_FLOW}
Figure 8 | Rainbow trout lost | entrainment losses fish-lost {_FLOW}
Figure 9 | With and without flow | entrainment covariates against-null {_FLOW}
Figure 10 | Share of brown trout lost | entrainment losses share-lost species=BNTR
Figure 11 | That share against summer flow | entrainment covariates share-against species=BNTR&covariate=CQ_6-8
Figure 12 | Brown trout lost | entrainment losses fish-lost species=BNTR
Figure 13 | Share of whitefish lost | entrainment losses share-lost {_WHITEFISH}
Figure 14 | Whitefish lost | entrainment losses fish-lost {_WHITEFISH}
Figure 15 | Precision of a tag study | entrainment design tag-study
Table A1.1 | Whitefish marked and recaptured | abundance catches by-size {_WHITEFISH}
Figure A1.1 | Whitefish capture by pass | abundance capture capture-by-pass {_WHITEFISH}
Figure A1.2 | Marked whitefish that left | abundance capture mark-loss {_WHITEFISH}
Figure A1.3 | Whitefish by year | abundance estimates abundance {_WHITEFISH}
Table A2.1 | Western canal: covariate models | entrainment covariates comparison {_WESTERN}
Figure A2.1 | Western canal: daily flows | entrainment flows hydrographs {_WESTERN}
Figure A2.2 | Western canal: lengths | entrainment lengths lengths {_WESTERN}
Figure A2.3 | Western canal: covariates | entrainment flows correlations {_WESTERN}
Figure A2.4 | Western canal: share lost | entrainment losses share-lost {_WESTERN}
Figure A2.5 | Western canal: share against flow | entrainment covariates share-against {_WESTERN}&{_FLOW}
Figure A2.6 | Western canal: fish lost | entrainment losses fish-lost {_WESTERN}
Figures A3.1 to A3.5 | Diagrams of the authors' files
""",
    "Cahill": """
Figure 1 | A map of the sites
Figure 2 | Density by year | trend multisession multisession
Figure 3 | Change a year | trend multisession rate-of-change
Figure 4 | The predictive check | trend multisession discrepancy
Tables A1 to A3 | The estimates | abundance table annual-estimates
""",
    "Gerrard": f"""
Figure 1 | A map of the rivers
Tables 1 and 2 | The snorkel models' parameters | abundance snorkel parameters {_INDEX}
Table 3 | The curve's priors, which are under Model | stock-recruitment curve stock-recruitment
Table 4 | Lengths of bank, which are an input
Figures 2 and 3 | Efficiency, with the first Table 5 | abundance snorkel snorkel-efficiency {_INDEX}
Figure 4 | Density by year, with the second Table 5 | abundance snorkel snorkel-density {_INDEX}
Figure 5 | Density by width | abundance snorkel width-m {_INDEX}
Figure 6 | Density along the river | abundance snorkel river-km {_INDEX}
Figure 7 | Age-1 abundance, with Tables 6 and 7 | abundance snorkel snorkel {_INDEX}
Figure 8 | Spawners | stock-recruitment status spawners
Figure 9 | Recruits against spawners | stock-recruitment curve stock-recruitment
Table 8 | Reference points | stock-recruitment reference reference-points
Figure 10 | Recruits per spawner | stock-recruitment curve recruits-per-spawner
""",
    # This report's figures have no numbers, so they go by their sections.
    "Columbia": f"""
Condition | Weight by year | growth condition weight-change
Growth | Growth from tags | growth tags k-by-year
Length-At-Age | Ages from lengths | growth modes mean-lengths
Scale Age | Readers' errors | growth ageing readers
Survival | Survival from tags | trend survival survival {_INDEX}
Site Fidelity | Fidelity by length | abundance fidelity fidelity {_INDEX}
Capture Efficiency | Efficiency by session | abundance efficiency efficiency {_INDEX}
Observer Length Correction | Observers' bias | abundance observers bias {_INDEX}
Abundance | Abundance by life stage | abundance index index {_INDEX}
Age-Ratios | Age-1 fish against egg loss | stock-recruitment age-ratio egg-loss
Stock-Recruitment | Recruits against spawners | stock-recruitment curve stock-recruitment
Long-Term Trends | Similarity of series | trend common long-term {_INDEX}
Short-Term Correlations | Correlation of series | trend common short-term {_INDEX}
""",
}


@dataclass(frozen=True)
class ReportFigure:
    report: str
    number: str
    shows: str
    # All three are blank where Thalweg has no counterpart.
    path: str = ""
    view: str = ""
    exhibit: str = ""
    filters: str = ""

    @property
    def query(self) -> dict[str, str]:
        return {"view": self.view, "figure": self.exhibit, **dict(parse_qsl(self.filters))}


def _figure(report: str, line: str) -> ReportFigure:
    number, shows, *where = line.split(" | ")
    return ReportFigure(report, number, shows, *(f"/{where[0]}".split() if where else ()))


FIGURES = [
    _figure(report, line) for report, lines in _LINES.items() for line in lines.strip().splitlines()
]


def name_counterparts(page: Page, path: str, view: str) -> Page:
    """Have each of a view's figures name those of the reports. One that the link names comes first."""
    for exhibit in page.exhibits:
        own = [f for f in FIGURES if (f.path, f.view, f.exhibit) == (path, view, exhibit.name)]
        by_report = {
            f.report: ", ".join(o.number for o in own if o.report == f.report) for f in own
        }
        page.counterparts[exhibit.name] = "; ".join(
            f"{r} report, {n}" for r, n in by_report.items()
        )
    page.exhibits.sort(key=lambda exhibit: exhibit.name != page.query.get("figure"))
    return page


def as_markdown() -> str:
    lines = [
        "# Figures of the reports",
        "",
        "The dashboard has this list at `/figures`, with a link that opens each one, set as in its report.",
        "`python -m thalweg.pages.reports.figures` prints this page.",
    ]
    for report, citation in REPORTS.items():
        lines += ["", f"## {citation}", "", "| In the report | Shows | Link |", "|---|---|---|"]
        for figure in (f for f in FIGURES if f.report == report):
            link = (
                f"`{figure.path}?{'&'.join(map('='.join, figure.query.items()))}`"
                if figure.path
                else "None"
            )
            lines.append(f"| {figure.number} | {figure.shows} | {link} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(as_markdown())
