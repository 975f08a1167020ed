"""What every analysis's settings share. The command line and the forms are made from these."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from thalweg.data.kinds.species import species_code
from thalweg.data.problems import InputError, listed
from thalweg.data.reading.values import size_class_label

# A filter stands in the filter bar; the other groups are sections of the Model drawer.
type Group = Literal["filter", "options", "priors", "sampler"]


# In a link, this leaves a setting to the data although the workspace keeps a value for it.
FROM_THE_DATA = "default"
_IN_WORDS = {"true": "yes", "false": "no", FROM_THE_DATA: "from the data"}


def setting(
    default: Any,
    title: str,
    about: str,
    group: Group = "options",
    words: Mapping[str, str] = {},
    **bounds: Any,
) -> Any:
    """`words` name its values for a reader, where their own names would not do."""
    extra: dict[str, Any] = {"group": group, "words": dict(words)}
    return Field(default, title=title, description=about, json_schema_extra=extra, **bounds)


def sampler_setting(name: str, default: float) -> Any:
    """Make one of the sampler's settings, with bounds on how much work a request can ask for."""
    title, about, least, most = {
        "chains": ("Chains", "Independent runs of the sampler", 2, 8),
        "draws": ("Draws", "Kept from each chain", 10, 10_000),
        "tune": ("Tuning steps", "Warm-up of each chain", 10, 10_000),
        "target_accept": ("Target acceptance", "Higher is slower and more careful", 0.6, 0.999),
    }[name]
    return setting(default, title, about, "sampler", ge=least, le=most)


def _split(value: object) -> object:
    """Read a list as a command or a link writes it: `200,250`, `[200, 250]` or `none`."""
    if isinstance(value, str):
        parts = re.split(r"[,;]", value.strip("[]() "))
        return [p.strip() for p in parts if p.strip() and p.strip().lower() != "none"]
    return [value] if isinstance(value, int | float) else value


def _sorted[T: (int, float)](values: tuple[T, ...]) -> tuple[T, ...]:
    return tuple(sorted(set(values)))


Integers = Annotated[tuple[int, ...], BeforeValidator(_split), AfterValidator(_sorted)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_split)]
Names = Annotated[tuple[str, ...], BeforeValidator(_split)]
Species = Annotated[str, AfterValidator(species_code)]
SizeClass = Annotated[str, AfterValidator(size_class_label)]


def as_text(value: object) -> str:
    """A setting's value as `--set` and links take it."""
    if isinstance(value, tuple | list):
        return ",".join(map(as_text, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


class Settings(BaseModel):
    """The settings that every analysis has. Any that is left as None is filled in from the tables."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    stream: str | None = setting(
        None, "Stream", "One of several; by default all as one river", "filter"
    )
    chains: int = sampler_setting("chains", 4)
    draws: int = sampler_setting("draws", 1000)
    tune: int = sampler_setting("tune", 600)
    target_accept: float = sampler_setting("target_accept", 0.9)

    @classmethod
    def parse(cls, analysis: str, values: Mapping[str, object]) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            sentences = [cls._sentence(analysis, dict(e)) for e in error.errors()]
            raise InputError(*sentences) from None

    @classmethod
    def _sentence(cls, analysis: str, error: dict[str, Any]) -> str:
        name = str(error["loc"][0])
        if error["type"] != "extra_forbidden":
            reason = error["msg"].replace("Input should", "it should").removeprefix("Value error, ")
            return (
                f'The setting "{name}" cannot be "{error["input"]}": {reason.split(", unable")[0]}.'
            )
        close = get_close_matches(name, cls.model_fields, 1)
        hint = f' Did you mean "{close[0]}"?' if close else ""
        return f'{analysis} has no setting "{name}".{hint} It has {listed(cls.names(), 40)}.'

    @classmethod
    def group(cls, name: str) -> str:
        extra = cls.model_fields[name].json_schema_extra
        return str(extra["group"]) if isinstance(extra, dict) else "options"

    @classmethod
    def default_text(cls, name: str) -> str:
        default = cls.model_fields[name].default
        return FROM_THE_DATA if default is None else as_text(default)

    @classmethod
    def in_words(cls, name: str, text: str, analysis_title: str = "") -> str:
        """Word a setting with its value, as in "River length (km): 80"."""
        field = cls.model_fields[name]
        extra: Any = field.json_schema_extra or {}
        said = (_IN_WORDS | extra.get("words", {})).get(text)
        whose = f" ({analysis_title.lower()})" if analysis_title else ""
        return f"{field.title}{whose}: {said or text.replace(',', ', ').replace('_', ' ')}"

    @classmethod
    def names(cls) -> list[str]:
        """List the settings, with the analysis's own first and the sampler's last."""
        return sorted(
            cls.model_fields, key=lambda name: (cls.group(name) == "sampler", name == "stream")
        )

    @classmethod
    def choices(cls, name: str) -> list[str]:
        """The values that a setting can take, or none if it is free."""
        annotation = cls.model_fields[name].annotation
        for part in (annotation, *get_args(annotation)):
            if part is bool:
                return ["false", "true"]
            if get_origin(part) is Literal:
                return list(get_args(part))
        return []

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)
