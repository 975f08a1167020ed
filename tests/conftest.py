import os

import pytest
from example_publishers import publishers
from fast_models import ON_THE_FAST_ENGINE
from harness import chromium, serve
from helpers import SHARED, unavailable
from hypothesis import settings
from playwright.sync_api import Error, expect

from thalweg.data.examples.example import EXAMPLES, REAL_FILES
from thalweg.data.fetching.examples import REAL_EXAMPLES
from thalweg.models.core.engine import chosen_engine
from thalweg.models.fitting import store

# No test, nor any process that it starts, may use the internet. A mock turns fetching on again.
os.environ["THALWEG_FETCH"] = "off"
os.environ["THALWEG_EXAMPLES_URL"] = "no-address:"

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")
# A page can take some seconds to draw while other tests sample.
expect.set_options(timeout=20_000)


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """One fit store for the whole run, so that equal fits are made once."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "home"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("THALWEG_HOME", str(folder))
        yield folder


@pytest.fixture(scope="session", autouse=True)
def shipped_models_stay_on_the_fast_engine():
    """A fit of one of these that fell back would still pass, only slowly. Any other model may."""
    save = store.save

    def save_if_fast(record, *parts):
        fell_back = record.engine == "pymc" and chosen_engine() == "fast"
        if fell_back and record.analysis in ON_THE_FAST_ENGINE:
            pytest.fail(f"{record.analysis} fell off the fast engine. The log says why.")
        return save(record, *parts)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "save", save_if_fast)
        yield


@pytest.fixture
def empty_home(tmp_path, monkeypatch):
    monkeypatch.setenv("THALWEG_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        unavailable("the folder ../shared, with real data that may not be shipped, is absent")
    return SHARED


@pytest.fixture(scope="session")
def real_examples(home, shared):
    """Mack Creek and the Swan River, downloaded from a mock into the run's home folder."""
    with publishers(shared):
        # A process may hold their tables already, from a test that had a home of its own.
        for example in REAL_EXAMPLES.values():
            example.content()
        return {key: EXAMPLES[key].tables() for key in REAL_FILES}


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as launched:
            yield launched
    except Error as error:
        unavailable(f"BROWSER TESTS SKIPPED: Chromium did not start ({error.message[:80]})")


@pytest.fixture(scope="session")
def server(home):
    with serve(home, "--no-warm-up") as running:
        yield running


@pytest.fixture
def page(browser):
    """Any console error, and any request that leaves this machine, fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    opened, errors = context.new_page(), []
    local = ("http://127.0.0.1", "blob:", "data:", "file:")
    opened.on("console", lambda message: message.type == "error" and errors.append(message.text))
    opened.on("pageerror", lambda error: errors.append(str(error)))
    opened.on("request", lambda r: r.url.startswith(local) or errors.append(r.url))
    yield opened
    context.close()
    assert errors == []


@pytest.fixture
def pages_without_a_server(monkeypatch):
    """Pages can be laid out with no Dash app, and one that waits for a fit starts no worker."""
    monkeypatch.setattr("thalweg.components.layout.links.get_relative_path", lambda path: path)
    monkeypatch.setattr("thalweg.components.fitting.fit_status.start_and_show", lambda _: None)
    # No browser opens the exports, so they can do without five megabytes of script.
    monkeypatch.setattr("thalweg.components.exports.html_report.get_plotlyjs", lambda: "")
