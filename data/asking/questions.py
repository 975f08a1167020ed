"""The questions that are asked of a file, and a reading as a set of answers to them."""

from dataclasses import dataclass, field

from thalweg.data.asking.profile import Profile

# The questions, in the order in which they are asked.
ROW, HOW_MANY, WHERE, WHEN = (
    "What is one row?",
    "Which column says how many?",
    "Which says where?",
    "Which says when?",
)
SPECIES, UNIT, LENGTH = "Which says the species?", "In what unit?", "Which is its length?"
SEVERAL = "What of several rows for one place and year?"
QUESTIONS = (ROW, HOW_MANY, LENGTH, WHERE, WHEN, SPECIES, UNIT, SEVERAL)


@dataclass(frozen=True)
class Candidate:
    kind: str | None = None
    # As in `Choices`.
    columns: dict[str, str] = field(default_factory=dict)
    fill: dict[str, str] = field(default_factory=dict)
    several: str | None = None
    # By question, this reading's answer in words.
    answers: dict[str, str] = field(default_factory=dict)
    score: float = 0.0

    def __add__(self, other: "Candidate") -> "Candidate":
        return Candidate(
            other.kind or self.kind,
            self.columns | other.columns,
            self.fill | other.fill,
            other.several or self.several,
            self.answers | other.answers,
            self.score + other.score,
        )


def meaning(column: Profile, ours: str, question: str = "", score: float = 0.0) -> Candidate:
    answers = {question: column.heading} if question else {}
    return Candidate(columns={column.heading: ours}, answers=answers, score=score)
