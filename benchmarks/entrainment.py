"""The 13-model job's speed, and how often noise is "supported"."""

import os
import tempfile
from dataclasses import replace

from harness import report
from simulated.entrainment import simulate_salvage

from thalweg.data import read_tables
from thalweg.models import fit
from thalweg.models.entrainment.covariates import covariates_for, expected_sign
from thalweg.models.entrainment.support import Quadrature
from thalweg.models.fitting.request import make_request


def false_support(trials: int) -> None:
    """14 years of the example's 12 covariates, with the report's sigma and no effect at all."""
    covariates, supported, plausible = (
        covariates_for(read_tables(), "Carseland").values.tail(14),
        0,
        0,
    )
    for seed in range(trials):
        losses = make_request("entrainment", simulate_salvage(seed, 14, sigma=0.78), {}).prepare({})
        losses = replace(losses, covariates=covariates)
        grid = Quadrature(losses)
        null = grid.verdict(losses.standardised("none"))
        verdicts = {name: grid.verdict(losses.standardised(name)) for name in covariates}
        found = {name: verdict for name, verdict in verdicts.items() if verdict.supported(null)}
        supported += bool(found)
        plausible += any((v.positive - 0.5) * expected_sign(name) > 0 for name, v in found.items())
    print(f"any of 12 supported: {supported} of {trials}; with a plausible sign too: {plausible}")


def main() -> None:
    os.environ["THALWEG_HOME"] = tempfile.mkdtemp()
    fit("entrainment")
    fits = [fit("entrainment", covariate="all", reach_km=km) for km in (169, 170, 171)]
    report("13 models on a warm worker", [result.record.seconds.total for result in fits], 15)
    false_support(200)


if __name__ == "__main__":
    main()
