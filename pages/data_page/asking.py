"""The questions about a sheet that the reader is not sure of, and a picture of what would be kept."""

from collections.abc import Sequence

import dash_mantine_components as dmc
from dash import html

from thalweg.components.layout.cards import plain_table
from thalweg.components.layout.controls import Node
from thalweg.components.layout.sparkline import sparkline
from thalweg.components.wording.words import about, whole
from thalweg.data.asking.offers import Offer
from thalweg.data.asking.questions import QUESTIONS
from thalweg.pages.data_page.pending import Item
from thalweg.pages.data_page.steer import control_id

MOST_SERIES = 8


def questions(offers: Sequence[Offer], chosen: int) -> dict[str, dict[int, str]]:
    """Return each question that has several answers, and for each answer the offer that it leads to.

    The answers to a question are those that go with the ones chosen above it.
    """
    own, left = offers[chosen].candidate.answers, list(range(len(offers)))
    asked: dict[str, dict[int, str]] = {}
    for question in dict.fromkeys(
        [*QUESTIONS, *(q for offer in offers for q in offer.candidate.answers)]
    ):
        answers = {place: offers[place].candidate.answers.get(question, "None") for place in left}
        first = {answer: place for place, answer in reversed(answers.items())} | {
            answers[chosen]: chosen
        }
        if len(first) > 1 or (question in own and not asked):
            asked[question] = {
                place: answer
                for answer, place in sorted(
                    first.items(), key=lambda pair: list(answers.values()).index(pair[0])
                )
            }
        left = [place for place in left if answers[place] == answers[chosen]]
    return asked


def _kept(offer: Offer) -> Node:
    by_series, rows = offer.kept.groupby("series", sort=False), []
    is_a_total = offer.table.kind in ("counts", "salvage", "captures", "abundance")
    for name, own in list(by_series)[:MOST_SERIES]:
        amount = whole(own["value"].sum()) if is_a_total else about(own["value"].mean(), 3)
        rows.append([name, sparkline(own["year"], own["value"], str(name)), amount])
    more = by_series.ngroups - len(rows)
    parts = [
        html.H3("This is what Thalweg will keep"),
        html.Small(offer.totals),
        plain_table(["", "", "In all" if is_a_total else "Mean"], rows) if rows else None,
        html.Small(f"And {more:,} more.") if more else None,
    ]
    return html.Div(parts, className="card stack kept")


def panel(item: Item, chosen: int) -> Node:
    offers, groups = item.offers, []
    for question, answers in questions(offers, chosen).items():
        radios = [
            html.Div(
                [
                    dmc.Radio(label=answer, value=str(place), size="xs"),
                    html.Small(offers[place].totals),
                ],
                className="answer-row",
            )
            for place, answer in answers.items()
        ]
        group = dmc.RadioGroup(
            radios,
            id=control_id(item, "offer", f"{chosen} {question}"),
            label=question,
            value=str(chosen),
        )
        groups.append(html.Div(group, className="card"))
    right = dmc.Button(
        "That looks right", id=control_id(item, "take", str(chosen)) | {"type": "forget"}, size="xs"
    )
    return html.Div(
        [html.Div([*groups, html.Div(right)], className="stack"), _kept(offers[chosen])],
        className="change asking",
    )
