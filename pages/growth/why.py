"""Why did growth change? This is Trend's "Why?", with the fish's size as the response."""

from thalweg.components.views.page import Page
from thalweg.data.problems import InputError
from thalweg.models.drivers.sizes import fish_of, usual_age
from thalweg.pages.growth.choices import species_with, whole_number
from thalweg.pages.trend.drivers import show_drivers


def why(page: Page) -> None:
    species = species_with(page, "length_mm")
    if (fish := fish_of(page.tables.table("captures"), species)).empty:
        raise InputError("None of these fish was measured.")
    ages = sorted(map(int, (fish["age"].dropna() // 1).unique()))
    responses = {"length_at_age": "Length at age"} if ages else {}
    responses |= {"condition": "Condition"} if fish["weight_g"].notna().any() else {}
    response = page.select("response", "Of", responses | {"young_length": "Length of the young"})
    age = (
        whole_number(page, "age", "Age", ages, usual_age(fish))
        if response == "length_at_age"
        else None
    )
    first, last = page.years(fish["year"])
    chosen = {"response": response, "age": age, "first_year": first, "last_year": last}
    show_drivers(page, page.result("drivers", species=species, **chosen).fit)
