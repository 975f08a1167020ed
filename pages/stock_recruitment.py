"""How many spawners are enough?"""

from thalweg.components.figures import stock_recruit as figures
from thalweg.components.page import Page, Tab, View
from thalweg.components.words import about, precise, span
from thalweg.models.stock_recruit.analysis import stock_rows
from thalweg.models.stock_recruit.curves import CURVE_NAMES


def curve(page: Page) -> None:
    table = page.tables.table("stock_recruit")
    stock = page.select("stock", "Stock", {name: name for name in table.frame["stock"].unique()})
    shape = page.select("curve", "Curve", CURVE_NAMES)
    rows = stock_rows(table, stock).sort_values("brood_year")
    years = rows["brood_year"].astype(str)
    marked = years[rows["exclude"].fillna(False)]
    left_out = page.several("exclude_years", "Brood years left out", {y: y for y in years}, marked)
    fit = page.fit("stock-recruit", stock=stock, curve=shape, exclude_years=left_out)
    enough, capacity = fit.value("spawners_80"), fit.value("capacity")
    page.answer = (
        f"About {about(enough.median)} spawners (95% interval {span(enough)}) fill 80% of the "
        f"river's capacity of about {about(capacity.median)} recruits."
    )
    page.number("Spawners for 80% of capacity", enough)
    page.number("Carrying capacity (recruits)", capacity, precise)
    page.number("Recruits per spawner when few", fit.value("a"))
    page.number("Variation between years (log SD)", fit.value("sigma"))
    page.show(*figures.figures(fit))


TAB = Tab(
    "/stock-recruitment",
    "Stock-recruitment",
    "How many spawners are enough?",
    (View("curve", "Curve", curve, shows=["stock-recruit"]),),
)
