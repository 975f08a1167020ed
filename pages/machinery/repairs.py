"""What a page shows in place of a damaged workspace, with the ways to put it right."""

from dash import ALL, Input, ctx, html

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.cards import banner
from thalweg.components.layout.controls import Node
from thalweg.data.examples.example import EXAMPLES
from thalweg.data.workspaces import workspaces
from thalweg.data.workspaces.manifests import DamagedWorkspaceError
from thalweg.data.workspaces.workspaces import DamagedTableError
from thalweg.pages.forms.actions import action_by_key, go_to

MOST_OFFERED = 5


def _button(label: str, remedy: str, kind: str = "", at: int = -1) -> Node:
    place = {"type": "repair", "remedy": remedy, "kind": kind, "at": at}
    return html.Button(label, id=place, className="button")


def _way(words: str, button: Node) -> Node:
    return html.Div([button, html.Span(words)], className="row")


def _for_table(error: DamagedTableError) -> list[Node]:
    history = error.workspace.manifest.tables[error.kind]
    sound = [(at, v) for at, v in enumerate(history) if v and error.workspace.is_sound(v)]
    ways = [
        _way(
            f"{version.added}: {version.rows:,} rows, {version.source_text}",
            _button("Restore this earlier version", "version", error.kind, at),
        )
        for at, version in sound[::-1][:MOST_OFFERED]
    ]
    again = "Then drop your file on the Data page again. The other tables are kept."
    return [*ways, _way(again, _button("Take the table out of use", "version", error.kind))]


def _for_manifest(error: DamagedWorkspaceError) -> list[Node]:
    if spare := error.spare:
        held = (
            f"Tables: {len(spare.tables)}. Scenarios: {len(spare.scenarios)}. "
            f"Briefing items: {len(spare.briefing)}."
        )
        return [_way(held, _button("Restore the last good copy", "manifest"))]
    if error.key in EXAMPLES:
        lost = "There is no good copy, so its scenarios and briefing will be empty."
        return [_way(lost, _button("Start the example afresh", "manifest"))]
    words = (
        f"There is no good copy. Its tables are still CSV files in workspaces/{error.key}/tables, "
        "under the home folder. Earlier versions are among them, so drop only the newest of each "
        "kind, or an export, into a new workspace."
    )
    sure = _way("This deletes those files too.", _button("Delete for good", "delete"))
    return [html.P(words), html.Details([html.Summary("Delete this workspace"), sure])]


def offer(error: DamagedTableError | DamagedWorkspaceError) -> list[Node]:
    if isinstance(error, DamagedTableError):
        version = error.workspace.manifest.tables[error.kind][-1]
        stored = f" {version.rows:,} rows were stored on {version.added}." if version else ""
        lead, ways = f"The {error.kind} table is damaged.", _for_table(error)
        words = f"Its file is missing or has changed, so no answer is shown.{stored}"
    else:
        lead, words, ways = "This workspace cannot be opened.", str(error), _for_manifest(error)
    if not can_edit():
        ways = [html.P("Ask an editor to open this page.")]
    card = html.Section([html.H2("To put it right"), *ways], className="card stack")
    return [banner("error", lead, words), card]


def repair(key: str, _: int) -> None:
    place = ctx.triggered_id
    if place["remedy"] == "delete":
        workspaces.delete(key)
        return go_to(workspace=None)
    if place["remedy"] == "manifest":
        workspaces.repair(key)
    else:
        workspaces.restore(key, place["kind"], None if place["at"] < 0 else place["at"])
    return go_to()


def register() -> None:
    buttons = {"type": "repair", "remedy": ALL, "kind": ALL, "at": ALL}
    action_by_key(Input(buttons, "n_clicks"))(repair)
