"""Times the annual report of 100 sites and three species, with its fits stored and its pictures drawn."""

import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd

from thalweg.data.inputs import as_tables
from thalweg.data.simulate.district import simulate_district
from thalweg.models.fitting.run import run
from thalweg.pages.briefing import command

SPECIES = ("BNTR", "RNTR", "MNWH")


def main() -> None:
    districts = [
        simulate_district(seed, "fixed", sites_a_year=100, years=6, streams=8) for seed in range(3)
    ]
    sites = districts[0].tables["sites"]
    passes = (
        districts[0].tables["captures"].groupby(["site", "year"])["pass"].max().rename("passes")
    )
    fish = pd.concat(
        d.tables["captures"].assign(species=code)
        for d, code in zip(districts, SPECIES, strict=True)
    )
    fish = fish[fish["pass"] <= fish.join(passes, on=["site", "year"])["passes"].fillna(1)]
    files = command.Files(as_tables({"captures": fish, "sites": sites}), [], [])
    command.fitted_briefing(files, {}, None, run)
    with tempfile.TemporaryDirectory() as folder:
        for sheets in ("none", "all"):
            started = time.perf_counter()
            report = command.fitted_briefing(files, {"site": sheets}, None, run)
            command.write(report, "docx", Path(folder, "report.docx"), print)
            print(f"Site sheets: {sheets}. {time.perf_counter() - started:.0f} s", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
