"""The views of the fitted electrofishing survey."""

from functools import lru_cache

from thalweg.components.figures import abundance as figures
from thalweg.components.figures import capture
from thalweg.components.figures.abundance import Slice
from thalweg.components.views.page import Page
from thalweg.components.wording.words import capital, percent, sizes, whole
from thalweg.data.kinds.species import in_a_sentence, of_species
from thalweg.data.problems import InputError
from thalweg.models.abundance.truth import true_density
from thalweg.models.core.result import Estimate, Fit
from thalweg.models.series.annual import from_survey, survey_series
from thalweg.models.series.status import Status, judge
from thalweg.models.survey.resolving import surveyed
from thalweg.models.survey.settings import AbundanceSettings
from thalweg.models.survey.tally import ONE_PASS
from thalweg.pages.abundance import district, reported, totals
from thalweg.pages.filters.abundance_source import choose_place, choose_survey, survey_years
from thalweg.pages.filters.covariate import show_a_covariate
from thalweg.pages.filters.district import shows_a_district
from thalweg.pages.filters.goals import show_goals


def _fit(page: Page, settings: AbundanceSettings) -> Fit:
    return page.result("abundance", species=settings.species, season=settings.season).fit


def _slice(page: Page, settings: AbundanceSettings) -> Slice:
    size_class = page.size_class(settings.labels[::-1], settings.widest)
    years, kinds = survey_years(page, settings), {}
    if (surveyed(page.tables, settings)["passes"] == 1).any():
        kinds = {settings.design: capital(settings.design), ONE_PASS: "One-pass"}
    return Slice(size_class, years=years, **choose_place(page, settings, kinds))


@lru_cache(maxsize=64)
def _status(fit: Fit, size_class: str, years: tuple[int, int]) -> Status:
    return judge(from_survey(fit, *survey_series(fit, size_class)).between(*years)).status


def estimates(page: Page) -> None:
    if shows_a_district(page):
        return district.visits(page)
    settings = choose_survey(page, least_size="folded")
    part, truth = _slice(page, settings), None
    known = (
        "true_abundance" in page.tables and page.tables.table("captures").source.kind == "simulated"
    )
    if known and page.switch("truth", "True values"):
        truth = true_density(
            of_species(page.tables["true_abundance"], settings.species), part.size_class
        )
        if truth is None or not part.every_site:
            truth = None
            page.caution("note", "True values are known only for all sites, and in steps of 50 mm.")
    fit = _fit(page, settings)
    rows = figures.annual_rows(fit, part)
    rows = rows[rows["size_class"] == part.size_class]
    if rows.empty:
        raise InputError("None of those sites was fished in these years.")
    # Years at different sites are not to be compared, so the river-wide series takes their place.
    if (river_wide := figures.river_rows(fit, part)) is not None:
        rows = river_wide
    by_year = {row.year: Estimate(row.median, row.lower, row.upper) for row in rows.itertuples()}
    origin = settings.origin or "all"
    reported.latest_density(
        page, settings.species, part.size_class, by_year, part.where, origin=origin
    )
    if part.every_site:
        reported.show_level(page, _status(fit, part.size_class, part.years), "per km")
    page.show(figures.history(fit, part, rows))
    if truth is not None:
        page.show(figures.by_year(fit, part, truth), first=True)
    else:
        page.show(figures.by_year(fit, part))
    page.show(figures.by_size(fit, part))
    if not part.where:
        page.show(figures.by_site_type(fit, part))
    if part.every_site:
        show_goals(page, settings.species, fit, part.size_class, part.years)
    visits = part.of(fit.table("sites"))
    year = max(by_year)
    if part.every_site and (river_km := totals.river_km(page)):
        totals.show(page, by_year[year], river_km, "of river")
    else:
        fished = figures.annual_rows(fit, part).query("size_class == @part.size_class")
        density = Estimate(*fished.set_index("year").loc[year, ["median", "lower", "upper"]])
        totals.show(page, density, visits.loc[visits["year"] == year, "km"].sum(), "fished")
    if len(page.numbers) < 3:
        page.fact("Site visits", whole(len(visits)))
    show_a_covariate(page)


def capture_probability(page: Page) -> None:
    settings = choose_survey(page)
    classes = settings.classes
    size_class = page.size_class(classes, classes[len(classes) // 2])
    years = survey_years(page, settings)
    fit = _fit(page, settings)
    chance = fit.value("capture_probability", size_class=size_class)
    page.answer = (
        f"A first pass catches about {percent(chance.median)} of the "
        f"{in_a_sentence(settings.species)} present ({sizes(size_class)})."
    )
    for name in dict.fromkeys((size_class, classes[0], classes[-1])):
        page.number(
            capital(sizes(name)), fit.value("capture_probability", size_class=name), percent
        )
    if fit.has("mean_mark_loss"):
        page.number("Marked fish that leave", fit.value("mean_mark_loss"), percent)
    page.show(*capture.figures(fit, size_class, years))


def sites(page: Page) -> None:
    if shows_a_district(page):
        return district.site(page)
    settings = choose_survey(page)
    part = _slice(page, settings)
    fit = _fit(page, settings)
    rows = figures.site_rows(fit, part)
    rows = rows[rows["size_class"] == part.size_class]
    if rows.empty:
        raise InputError("None of those sites was fished in these years.")
    year = int(
        page.select("year", "Year shown", {str(y): str(y) for y in rows["year"].unique()[::-1]})
    )
    rows = rows[rows["year"] == year].sort_values("median")
    low, high = rows.iloc[0], rows.iloc[-1]
    shown, per = page.units.form("per km"), page.units.name("per km")
    page.answer = (
        f"In {year} density ran from about {shown(low['median'])} fish {per} at {low['site']} to "
        f"about {shown(high['median'])} at {high['site']}."
        if len(rows) > 1
        else f"In {year} there were about {shown(low['median'])} fish {per} at {low['site']}."
    )
    for label, row in (("Lowest", low), ("Highest", high)) if len(rows) > 1 else (("Site", low),):
        page.number(
            f"{label}: {row['site']}",
            Estimate(row["median"], row["lower"], row["upper"]),
            unit="per km",
        )
    page.fact(
        f"Sites in {year}",
        whole(len(rows)),
        f"{page.units.form('km')(rows['km'].sum())} {page.units.name('km')}",
    )
    if fit.has("between_site_cv"):
        page.number("Sites truly differ by", fit.value("between_site_cv"), percent)
    page.show(figures.one_year(fit, part, year), figures.every_site(fit, part))
    if fit.has("site_effect"):
        page.show(capture.site_effects(fit, part.site_type))
    if not page.lead_only:
        page.show(figures.sites_by_size(fit, part))
