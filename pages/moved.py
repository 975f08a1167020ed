"""Where a figure is now, if a stored briefing item names a view that it has left."""

from thalweg.data.storage import Saved

# By the tab, the view and the beginning of the figure's name: its tab and view today.
MOVED_FIGURES = {
    ("/abundance", "estimates", "goal-"): ("/options", "goals"),
    ("/abundance", "table", "goal-"): ("/options", "goals"),
}


def where_now(saved: Saved, view: str) -> Saved:
    """The item, pointing at the view that has its figure. `view` is the one that it names."""
    for (path, old_view, name), (new_path, new_view) in MOVED_FIGURES.items():
        if (path, old_view) == (saved.path, view) and saved.exhibit.startswith(name):
            return saved.model_copy(
                update={"path": new_path, "query": saved.query | {"view": new_view}}
            )
    return saved
