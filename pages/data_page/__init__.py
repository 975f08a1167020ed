"""The Data page: workspaces, uploads, and what the tables allow."""

from thalweg.components.access.roles import can_edit
from thalweg.components.layout.controls import Node
from thalweg.components.views.page import Query
from thalweg.data.workspaces.workspaces import Workspace
from thalweg.pages.data_page import editor, holdings, manage, species_form, upload


def body(workspace: Workspace, query: Query) -> list[Node]:
    if query.get("table", "") in workspace.tables:
        return [editor.card(workspace, query)]
    return [
        *(
            [manage.card(workspace), upload.card(workspace), species_form.card(workspace)]
            if can_edit()
            else []
        ),
        *holdings.cards(workspace, query),
    ]


def register() -> None:
    for part in (manage, upload, holdings, editor, species_form):
        part.register()
