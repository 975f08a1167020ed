"""Where a view or a figure is now, if an old link or a briefing item names a place that it has left."""

from collections.abc import Mapping

from thalweg.data.workspaces.storage import Saved

# By its tab and name, a view that is gone: the tab and the view that replaced it.
MOVED_VIEWS = {
    ("/abundance", "planner"): ("/trend", "survey-plan"),
    ("/trend", "detection"): ("/trend", "survey-plan"),
    ("/entrainment", "matter"): ("/options", "edit"),
    ("/entrainment", "scenarios"): ("/options", "decision"),
}
# By the tab, the view and the beginning of the figure's name: its tab and view today.
MOVED_FIGURES = {
    ("/abundance", "estimates", "goal-"): ("/options", "goals"),
    ("/abundance", "table", "goal-"): ("/options", "goals"),
}


def moved_view(path: str, query: Mapping[str, str]) -> tuple[str, dict[str, str]] | None:
    """Return the path and query that replace a link to a view that is gone, or else None."""
    if (place := MOVED_VIEWS.get((path, query.get("view", "")))) is None:
        return None
    return place[0], {**query, "view": place[1]}


def where_now(saved: Saved, view: str = "") -> Saved:
    """Return the item, pointing at the view that has its figure. `view` is the one that it opens."""
    if moved := moved_view(saved.path, saved.query):
        # The main figure of the new view stands in for that of the old.
        return saved.model_copy(update={"path": moved[0], "query": moved[1], "exhibit": ""})
    for (path, old_view, name), (new_path, new_view) in MOVED_FIGURES.items():
        if (path, old_view) == (saved.path, view) and saved.exhibit.startswith(name):
            query = saved.query | {"view": new_view}
            return saved.model_copy(update={"path": new_path, "query": query})
    return saved
