"""How long captures take to read and check, and whether that grows in step with their number."""

import pandas as pd
from harness import report, stopwatch

from thalweg.data.files.csv_text import to_csv
from thalweg.data.reading.reader import read_file
from thalweg.data.simulate.bow import bow_survey


def main() -> None:
    season = bow_survey()["captures"]
    copies = [
        season.assign(tag=season["tag"].mask(season["tag"] != "", season["tag"] + f"-{i}"))
        for i in range(20)
    ]
    for rows in (100_000, 200_000, 400_000):
        content, times = to_csv(pd.concat(copies).head(rows)).encode(), list[float]()
        for _ in range(3):
            with stopwatch(times):
                (reading,) = read_file("captures.csv", content)
            assert reading.table is not None
            assert len(reading.table.frame) == rows
        report(f"{rows:,} captures", times, 5 * rows / 200_000)


if __name__ == "__main__":
    main()
