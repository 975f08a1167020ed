"""`method=published` beside the same model in JAGS: agreement, then effective draws per second."""

import os
import tempfile
from typing import Any

import numpy as np
from jags import disagreement, draws_a_second, mixing, run_jags

from thalweg.data.simulate.bow import bow_survey
from thalweg.data.simulate.survey import simulate_survey
from thalweg.data.tables.tables import Tables
from thalweg.models.abundance.layout import Layout
from thalweg.models.core.arrays import Floats
from thalweg.models.fitting.request import make_request
from thalweg.models.fitting.run import run

CAP_SECONDS = 200


def jags_input(
    tables: Tables, settings: dict[str, object]
) -> tuple[dict[str, Any], dict[str, Any]]:
    survey = make_request("abundance", tables, settings).prepare({})
    at, years = Layout(survey), np.arange(len(survey.years))[:, None]
    visit, size = np.nonzero(~at.repeated[:, None] & (survey.unmarked[:, :, 0] > 0))
    data = {
        **{
            "classes": len(survey.classes),
            "passes": survey.unmarked.shape[2],
            "sites": len(at.sites),
        },
        **{
            "years": len(years),
            "cells": len(at.visit),
            "catches": len(at.cell),
            "singles": len(visit),
        },
        **{"size": at.size + 1, "site": at.site + 1, "year": at.year + 1},
        **{"cell": at.cell + 1, "pass": at.pass_ + 1, "log_handled": np.log(at.handled)},
        **{"unmarked": at.by_catch(survey.unmarked), "depleted": at.by_catch(survey.depleted)},
        **{"seen": at.by_catch(survey.recaptures), "marks": at.by_catch(survey.marks_at_large)},
        **{"moved": survey.movement["moved"], "recaptured": survey.movement["total"]},
        **{"single_catch": survey.unmarked[visit, size, 0], "single_size": size + 1},
        **{"single_site": at.site_of_visit[visit] + 1, "single_year": at.year_of_visit[visit] + 1},
        **{
            "in_year": 1 * (at.year == years),
            "single_in_year": 1 * (at.year_of_visit[visit] == years),
        },
        "km": survey.visits.groupby("year")["km"].sum(),
    }
    return data, {"log_fish": np.log(6 * at.handled), "sigma": [0.4] * 3, "sigma_loss": 0.5}


def ours(tables: Tables, settings: dict[str, object]) -> tuple[Floats, float]:
    fit = run(make_request("abundance", tables, settings))
    print(f"  Thalweg: {fit.record.seconds}, converged {fit.converged}")
    return fit.posterior["density"].sel(size_class="all").to_numpy(), fit.record.seconds.sample


def main() -> None:
    os.environ["THALWEG_HOME"] = tempfile.mkdtemp()
    print("A small survey:")
    small = simulate_survey(1, 3, 3, 1, edges=(300,), capture=(0.12, 0.25), sigma_process=0.3)
    settings: dict[str, object] = {"method": "published", "size_edges": "300", "draws": 5000}
    theirs, _ = run_jags(
        "abundance.jags", *jags_input(small, settings), "density", 5000, 400_000, 20
    )
    ess, rhat = mixing(theirs)
    print(f"  JAGS: fewest effective draws {ess.min():.0f}, highest R-hat {rhat.max():.3f}")
    print(f"  medians differ by {disagreement(ours(small, settings)[0], theirs)} standard errors")

    print("A Bow-sized survey:")
    bow, settings = bow_survey(4, species=("RNTR",)), {"method": "published"}
    given = jags_input(bow, settings)
    short, longer = (run_jags("abundance.jags", *given, "density", n, n)[1] for n in (10, 110))
    iterations = int(CAP_SECONDS * 200 / (longer - short))
    run = run_jags("abundance.jags", *given, "density", iterations // 5, 4 * iterations // 5)
    jags_rates = draws_a_second("JAGS", *run)
    our_rates = draws_a_second("Thalweg", *ours(bow, settings))
    if jags_rates is not None and our_rates is not None:
        print(f"  ratio, worst and median year: {(our_rates / jags_rates).round()} (target 500)")


if __name__ == "__main__":
    main()
