"""A real server and a real browser, for the benchmarks and the browser tests."""

import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from thalweg.components.exports.chrome import QUIET_FLAGS, find_chrome

THALWEG = str(Path(sys.executable).with_name("thalweg"))


@dataclass
class Server:
    url: str
    home: Path
    process: subprocess.Popen[str]

    def worker_pid(self) -> int:
        return int((self.home / "queue" / "worker.pid").read_text())


@contextmanager
def serve(
    home: Path, *flags: str, command: str = THALWEG, environment: Mapping[str, str] | None = None
) -> Iterator[Server]:
    """On a free loopback port, from a folder that is not the checkout."""
    home.mkdir(parents=True, exist_ok=True)
    process = subprocess.Popen(
        [command, "serve", "--port", "0", "--home", str(home), *flags],
        stdout=subprocess.PIPE,
        text=True,
        cwd=home,
        env={**os.environ, "THALWEG_FETCH": "off", **(environment or {})},
        start_new_session=True,
    )
    try:
        assert process.stdout is not None
        url = process.stdout.readline().split()[-1].rstrip("/")
        urllib.request.urlopen(f"{url}/healthz", timeout=90).close()
        yield Server(url, home, process)
    finally:
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)


@contextmanager
def chromium() -> Iterator[Browser]:
    """The build without toolbars is preferred, since a full one takes a second to open each window."""
    program = shutil.which("chromium-headless-shell") or find_chrome()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=list(QUIET_FLAGS))
        yield browser
        browser.close()


def callback_body(
    output: str, inputs: Mapping[str, object], states: Mapping[str, object] = {}
) -> dict[str, object]:
    """What Dash's page posts for a callback. Inputs and states are keyed as `id.property`."""

    def parts(values: Mapping[str, object]) -> list[dict[str, object]]:
        return [
            dict(zip(("id", "property"), key.rsplit(".", 1), strict=True)) | {"value": value}
            for key, value in values.items()
        ]

    outputs = parts(dict.fromkeys(output.strip(".").split("..."))) if "." in output else []
    return {
        "output": output,
        "outputs": outputs,
        "inputs": parts(inputs),
        "state": parts(states),
        "changedPropIds": list(inputs)[:1],
    }


def page_request(link: str) -> dict[str, Any]:
    """The callback that draws a page."""
    path, _, search = link.partition("?")
    place = {
        "_pages_location.pathname": path,
        "_pages_location.search": f"?{search}" if search else "",
    }
    return callback_body(
        ".._pages_content.children..._pages_store.data..",
        place | {"fit-ended.data": None, "draw-again.data": None},
    )


def choose(page: Page, label: str, option: str) -> None:
    page.locator(".filters").get_by_label(label, exact=True).first.click(force=True)
    page.get_by_role("option", name=option, exact=True).click()


def settled(page: Page, seconds: float = 240) -> None:
    """Wait until the page is drawn and waits for no fit."""
    page.wait_for_selector("h1")
    page.wait_for_function(
        "() => !document.querySelector('[data-fitting], [data-dash-is-loading=true], body[aria-busy]')",
        timeout=1000 * seconds,
    )


def first_frame_with(page: Page, selector: str) -> float:
    """When the page first draws such a part, as `time.time()`. Playwright's own wait looks twice a second."""
    found = f"() => document.querySelector({selector!r}) && Date.now() / 1000"
    return float(page.wait_for_function(found, timeout=600_000).json_value())


@contextmanager
def stopwatch(times: list[float]) -> Iterator[None]:
    started = time.perf_counter()
    yield
    times.append(time.perf_counter() - started)


def report(what: str, seconds: Sequence[float], target: float) -> None:
    median = statistics.median(seconds)
    verdict = "met" if median <= target else "MISSED"
    print(
        f"{what}: median {median:.3f} s, slowest {max(seconds):.3f} s of {len(seconds)}; "
        f"target {target:g} s, {verdict}",
        flush=True,
    )


def yardstick() -> None:
    """A fixed piece of work, to tell a slow machine from slow code."""
    started = time.perf_counter()
    sum(i * i for i in range(10**7))
    print(f"yardstick: {time.perf_counter() - started:.1f} s", flush=True)
