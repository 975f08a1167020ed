"""About how long a fit will take on this machine."""

from contextlib import suppress

from thalweg.data.files.file_store import FileStore
from thalweg.models.core.result import Record
from thalweg.models.fitting import store
from thalweg.models.fitting.request import Request

# A first fit, on two cores.
FIRST_SECONDS = {"abundance": 15, "count-abundance": 20, "length-mixture": 6, "snorkel": 10}
USUAL_FIRST_SECONDS = 3


def remember(record: Record) -> None:
    """Note how long a fit took, less its compiling, which the next of its kind will not need."""
    with suppress(OSError):
        FileStore("durations").set(
            record.analysis, str(record.seconds.total - record.seconds.compile + 1).encode()
        )


def _missing(request: Request) -> set[Request]:
    if store.stored(request.key):
        return set()
    return {request}.union(*map(_missing, request.needs.values()))


def expected_seconds(request: Request) -> float:
    """Estimate how long a request will take, with any missing fits that it rests on."""
    return sum(
        float(
            FileStore("durations").get(fit.name) or FIRST_SECONDS.get(fit.name, USUAL_FIRST_SECONDS)
        )
        for fit in _missing(request)
    )
