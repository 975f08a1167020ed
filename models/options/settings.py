"""The settings of `options`. Each input is one number, or the two ends of a range."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from thalweg.data.kinds.management import INPUTS
from thalweg.data.workspaces.scenarios import Scenario
from thalweg.models.core.settings import Numbers, Settings, Species, sampler_setting, setting

CURVES = {"fitted": "This river's fit", "published": "The report's curve"}
_LIST = TypeAdapter(list[Scenario])


def _as_json(value: object) -> str:
    """Python may give a list of scenarios, or of dictionaries like them. A command may use single quotes."""
    if isinstance(value, str) and value.startswith("[{'"):
        value = value.replace("'", '"')
    try:
        found = (
            _LIST.validate_json(value or "[]")
            if isinstance(value, str)
            else _LIST.validate_python(value)
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(f"{' '.join(map(str, fault['loc'][1:]))} {fault['msg']}".strip()) from None
    return _LIST.dump_json(found, exclude_defaults=True).decode() if found else ""


Scenarios = Annotated[str, BeforeValidator(_as_json)]


def _input(name: str) -> Any:
    return setting(None, INPUTS[name].label, f"{INPUTS[name].about}. A range is low, high")


class OptionsSettings(Settings):
    species: Species | None = setting(None, "Species", "Code or name", "filter")
    canal: str | None = setting(None, "Canal", "As the salvage table names it, or none", "filter")
    curve: Literal["published", "fitted"] | None = setting(
        None,
        "Loss from",
        "By default the workspace's own fit, or else the report",
        "filter",
        words=CURVES,
    )
    flow_today_m3s: float | None = setting(
        None, "Canal flow today (m³/s)", "By default its mean over the years", "filter", ge=0
    )
    report_scale: float = setting(
        1.0,
        "Scale of the report's loss",
        "For another expansion ratio or river length",
        "filter",
        gt=0,
    )
    scenarios: Scenarios = setting("", "Saved scenarios", "Further options, as JSON", "filter")
    strength: float | None = setting(
        None, "Each lever at", "0.25, 0.5 or 1. By default all three", "filter"
    )
    linf_mm: Numbers | None = _input("linf_mm")
    k: Numbers | None = _input("k")
    t0: Numbers | None = _input("t0")
    length_cv: Numbers | None = _input("length_cv")
    max_age: Numbers | None = _input("max_age")
    survival: Numbers | None = _input("survival")
    maturity_mm: Numbers | None = _input("maturity_mm")
    vulnerable_mm: Numbers | None = _input("vulnerable_mm")
    compensation: Numbers | None = _input("compensation")
    recruitment_sd: Numbers | None = _input("recruitment_sd")
    capture: Numbers | None = _input("capture")
    released: Numbers | None = _input("released")
    release_mortality: Numbers | None = _input("release_mortality")
    fished_share: Numbers | None = _input("fished_share")
    large_mm: float | None = setting(
        None, "Large fish from (mm)", "By default three quarters of the asymptotic length", gt=0
    )
    chains: int = sampler_setting("chains", 2)

    @property
    def saved(self) -> list[Scenario]:
        return _LIST.validate_json(self.scenarios or "[]")

    @property
    def count(self) -> int:
        return self.chains * self.draws
