"""Tables that Thalweg makes for the user to start from."""

from thalweg.data.kinds import KINDS


def template_csv(kind: str) -> str:
    """Headings only: sample rows would be left in, and pass for data."""
    own = ["your_variable"] if KINDS[kind].keeps_other_numbers else []
    return ",".join([*KINDS[kind].names, *own]) + "\n"
