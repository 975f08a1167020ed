"""Dash's manager of background callbacks, made safe against a process that ends while it looks."""

from contextlib import suppress

import psutil
from dash import DiskcacheManager


class CallbackManager(DiskcacheManager):
    """Dash checks that a process exists and then asks about it. If it ends in between, the
    request fails and the page waits for ever on a fit that has finished.
    """

    def terminate_job(self, job: str | None) -> None:
        with suppress(psutil.NoSuchProcess):
            super().terminate_job(job)  # type: ignore[no-untyped-call]

    def job_running(self, job: str) -> bool:
        with suppress(psutil.NoSuchProcess):
            return bool(super().job_running(job))  # type: ignore[no-untyped-call]
        return False
