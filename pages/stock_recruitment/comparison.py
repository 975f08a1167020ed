"""The curves side by side, and what doubtful years do to them."""

import pandas as pd

from thalweg.components.figures import stock_recruit as figures
from thalweg.components.plotting.plot import Listing
from thalweg.components.views.page import Page
from thalweg.components.wording.words import (
    about,
    with_span,
)
from thalweg.data.problems import listed
from thalweg.models.core.result import Fit
from thalweg.models.stock_recruit import curves
from thalweg.models.stock_recruit.predictions import leave_one_out_lead
from thalweg.models.stock_recruit.target import all_bounds, only_bounds
from thalweg.pages.stock_recruitment.recruitment import choose_model, show_spawners


def _in_words(fit: Fit) -> list[str]:
    draws = {name: fit.draws(name) for name in ("a", "capacity", "spawners_80", "sigma")}
    bounds = all_bounds(fit, draws)
    return [figures.bound(bounds[q]) if q in bounds else with_span(fit.value(q)) for q in draws]


def comparison(page: Page) -> None:
    chosen = choose_model(page, show_curve=False)
    fits = {
        name: page.result("stock-recruit", **chosen | {"curve": shape}).fit
        for shape, name in curves.CURVE_NAMES.items()
    }
    first, second = fits
    lead = leave_one_out_lead(fits[first], fits[second])
    better = second if lead.elpd < 0 else first
    page.answer = (
        f"{better} predicts left-out years clearly better."
        if lead.clear
        else "The data cannot tell Beverton-Holt from Ricker."
    )
    page.fact(
        f"Leave-one-out lead of {better}",
        about(abs(lead.elpd)),
        f"standard error {about(lead.standard_error)}",
    )
    for name, fit in fits.items():
        show_spawners(page, f"{name}: spawners for 80%", fit.draws("spawners_80"), only_bounds(fit))
    if lead.influential_years:
        page.caution(
            "note",
            f"Leaving out {listed(lead.influential_years)} changes the fit so much that this comparison is rough.",
        )
    page.show(figures.compared("curves", "The two curves", fits))

    left_out, base = chosen.get("exclude_years", []), chosen | {"curve": "beverton-holt"}
    if fits["Beverton-Holt"].table("broods")["recruits_sd"].notna().any():
        cases: dict[str, dict[str, list[int]]] = (
            {f"Without {listed(left_out)}": {}, f"With {listed(left_out)}": {"exclude_years": []}}
            if left_out
            else {"All years": {}}
        )
        variants = {
            (f"{name}, own errors" if errors else name): page.result(
                "stock-recruit", **base | change | {"recruit_error": errors}
            ).fit
            for name, change in cases.items()
            for errors in (False, True)
        }
        rows = [(name, *_in_words(fit)) for name, fit in variants.items()]
        frame = pd.DataFrame(
            rows,
            columns=[
                "Beverton-Holt",
                "Recruits per spawner",
                "Capacity",
                "Spawners for 80%",
                "Sigma",
            ],
        )
        guide = (
            "Medians with 95% intervals. With own errors, a poorly measured year counts for less."
        )
        title = "Doubtful years and the recruits' own errors"
        page.show(
            Listing("error-table", title, guide, frame, wide=True),
            figures.compared("errors", title, variants),
        )
