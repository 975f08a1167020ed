import numpy as np
import pandas as pd
import pytest
from helpers import at_a_point, built, holds, near, prepared, problems, read
from scipy import stats
from scipy.special import gammaln

from thalweg.data.examples.example import indexing_tables
from thalweg.data.simulate import lardeau
from thalweg.models import fit

TABLES = indexing_tables()


def test_likelihood():
    swims, model = built("snorkel", TABLES)
    names = (
        "log_density",
        "by_site",
        "habitat",
        "marking_effect",
        "standard_effect",
        "efficiency",
        "by_swimmer",
        "dispersion",
        "dispersion_effect",
    )
    logp, year, site, habitat, marking, standard, efficiency, swimmer, a, b = at_a_point(
        model, *names, likelihood=["counts"]
    )
    visits = swims.visits
    at = {name: pd.factorize(visits[name])[0] for name in ("year", "site", "design", "swimmer")}
    position = stats.zscore(visits["river_km"], ddof=1)
    density = np.exp(
        year[at["year"]] + site[at["site"]] + np.polyval([*habitat[:0:-1], 0], position)
    )
    density *= visits["width_m"] ** habitat[0] * np.exp(marking[at["design"]] * visits["marking"])
    odds = (efficiency / (1 - efficiency))[at["design"]]
    odds *= np.exp(standard[at["design"]] * visits["standard"] + swimmer[at["swimmer"]])
    mean, shape = (
        density * visits["length_m"] * odds / (1 + odds),
        np.exp(a + b * year[at["year"]]) ** -2,
    )
    plain = stats.nbinom.logpmf(visits["count"], shape, shape / (shape + mean))
    assert logp == pytest.approx((plain + gammaln(visits["count"] + 1)).sum())


def test_recovers_the_reports_parameters_and_totals():
    result = fit("snorkel", TABLES)
    assert result.converged
    truths = lardeau.true_parameters()
    assert all(near(result, quantity, value, 3, **where) for quantity, where, value in truths)
    totals = lardeau.snorkel_program()[1]
    assert (
        sum(
            holds(result, "abundance", fish, year=year, river="all")
            for year, fish in totals.items()
        )
        >= 8
    )
    rivers = result.posterior["abundance"]
    np.testing.assert_allclose(
        rivers.sel(river=["Duncan", "Lardeau"]).sum("river"), rivers.sel(river="all"), rtol=1e-5
    )


def test_the_totals_can_be_the_recruits():
    broods = fit("stock-recruit", TABLES, source="snorkel").table("broods").set_index("brood_year")
    assert broods.loc[2015, "recruits"] == pytest.approx(
        fit("snorkel", TABLES).value("abundance", year=2016, river="all").median
    )


def test_a_bare_table_with_a_swimmer_and_a_site_seen_once_fits():
    rng = np.random.default_rng(0)
    rows = [
        f"{year},S{site},100,A,{rng.poisson(40)},{'20,10' if site < 3 else ','}"
        for year in (2020, 2021)
        for site in range(12)
    ]
    text = "\n".join(
        ["year,site,length_m,swimmer,count,marked,resighted", *rows, "2021,New,100,B,35,,"]
    )
    result = fit("snorkel", read(text, "night counts.csv"))
    assert holds(result, "density", 0.8, year=2021)
    assert not result.has("abundance")
    assert not result.has("standard_effect")
    assert "taken to search as well either way" in " ".join(result.warnings)


def test_bad_marks_are_named():
    head = "year,site,length_m,count,marked,resighted\n"
    assert "more resighted than marked" in str(problems(head + "2020,A,50,9,2,3", "snorkel.csv")[0])
    with pytest.raises(ValueError, match="no marked fish was resighted"):
        prepared("snorkel", read(head + "2020,A,50,9,,", "snorkel.csv"))


def test_swims_without_the_species_are_zeros_and_a_constant_width_drops_out():
    rows = ["A,RNTR,9,5,2", "A,BLTR,1,,", "B,BLTR,4,3,1", "C,,0,,"]
    text = "year,length_m,width_m,site,species,count,marked,resighted\n" + "\n".join(
        f"2020,50,2.5,{row}" for row in rows
    )
    swims = prepared("snorkel", read(text, "snorkel.csv"))
    assert swims.visits["count"].tolist() == [9, 0, 0]
    assert swims.marks["marked"].tolist() == [5]
    assert not swims.habitat(swims.visits.assign(width_m=9.0)).any()
