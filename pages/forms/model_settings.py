"""Keeps the Model drawer's settings with the workspace, so that they hold without the link."""

from typing import Any

from dash import Input, set_props

from thalweg.components.layout import model_drawer
from thalweg.data.problems import InputError
from thalweg.data.tables.streams import OWN_FACTS, setting_for
from thalweg.data.workspaces import workspaces
from thalweg.models.core.settings import as_text
from thalweg.models.registry import find_analysis
from thalweg.pages.forms.actions import action, go_to


def keep(
    workspace: workspaces.Workspace, _: int, typed: list[str], ids: list[Any], shown: Any
) -> None:
    name = shown["analysis"]
    changes = model_drawer.changed_settings(typed, ids, shown)
    fields = find_analysis(name).settings.model_fields
    entered = {i["name"]: (text or "").strip() for i, text in zip(ids, typed, strict=True)}
    with workspaces.editing(workspace.id) as manifest:
        for key, text in entered.items():
            setting = f"{name}.{key}"
            # What was left alone goes on following the data, or whoever else has set it.
            if setting not in changes and setting not in shown["linked"]:
                continue
            kept_as = setting_for(setting, shown.get("stream", ""))
            if manifest.settings.get(kept_as) not in (shown["kept"].get(kept_as), text):
                raise InputError(
                    f'Someone else has changed "{fields[key].title}". Reload the page to see how.'
                )
            manifest.settings.pop(kept_as, None)
            # A stream's own value may be the default, where the workspace keeps another for all.
            overrides = setting in manifest.settings and setting not in OWN_FACTS
            if text and (overrides or text != as_text(fields[key].default)):
                manifest.settings[kept_as] = text
    set_props("model", {"opened": False})
    go_to(**dict.fromkeys(changes))


def register() -> None:
    action(Input("model-keep", "n_clicks"), *model_drawer.FORM, message="model-error")(keep)
