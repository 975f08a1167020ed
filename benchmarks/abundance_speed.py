"""Time and peak memory of the abundance fit: from cold, once compiled, and at ten times the sites.

`--quick` leaves out the last, which takes minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

from harness import yardstick

FIT = """
import json, resource, sys
from thalweg.data.simulate.bow import bow_survey
from thalweg.models import fit
copies, seed = map(int, sys.argv[1:])
result = fit("abundance", bow_survey(species=("RNTR",), copies=copies), seed=seed)
peak = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, 2)
tries = result.record.diagnostics.attempts
print(json.dumps(dict(result.record.seconds) | {"GB": peak, "converged": result.converged, "tries": tries}))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        empty = {"THALWEG_HOME": folder, "PYTENSOR_FLAGS": f"base_compiledir={folder}/compiled"}
        runs = {"nothing compiled": (1, 1), "compiled": (1, 2), "ten times the sites": (10, 1)}
        for what, arguments in list(runs.items())[: 2 if "--quick" in sys.argv else None]:
            yardstick()
            started = time.perf_counter()
            command = [sys.executable, "-c", FIT, *map(str, arguments)]
            measured = json.loads(subprocess.check_output(command, env=os.environ | empty))
            print(
                f"{what}: whole process {time.perf_counter() - started:.0f} s, {measured}",
                flush=True,
            )


if __name__ == "__main__":
    main()
