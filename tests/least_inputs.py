"""The least that each analysis accepts, and a little less. Tables are CSV text, by kind."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Case:
    analysis: str
    tables: dict[str, str]
    # Facts that a page would otherwise ask for, as `analysis.setting`.
    settings: dict[str, str] = field(default_factory=dict)
    # Some of the words with which it must be refused, if it is too little.
    refusal: str = ""
    # What a link must add, for a view that would choose another analysis for these tables.
    link: dict[str, str] = field(default_factory=dict)


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n"


def sites(*years):
    return table("year,site,length_km,passes", [(year, "Creek", 0.1, 2) for year in years])


def aged_survey(*years, fish=10):
    """Removal at one site, with every fish weighed and aged."""
    ages = [1, 2, 3, 1, 2, 3, 1, 2, 1, 1][:fish]
    rows = []
    for year in years:
        for number, age in enumerate(ages):
            length_mm = 60 + 60 * age + 3 * number + year % 3
            weight_g = round(length_mm**3 / 1e5 * (1 + number % 3 / 20), 1)
            rows.append((year, "Creek", 1 if number < 8 else 2, length_mm, weight_g, age))
    captures = table("year,site,pass,length_mm,weight_g,age", rows)
    return {"captures": captures, "sites": sites(*years)}


def tagged_survey(second_pass="A"):
    """Two fish are tagged, and then one is caught."""
    rows = [(2020, "Creek", 1, 300, "A"), (2020, "Creek", 1, 320, "B")]
    rows.append((2020, "Creek", 2, 300, second_pass))
    return {"captures": table("year,site,pass,length_mm,tag", rows), "sites": sites(2020)}


def estimates(years):
    rows = [(2020, 500, 0.1), (2021, 560, 0.1), (2022, 450, 0.1)]
    return {"abundance": table("year,density,cv", rows[:years])}


def with_flows(years):
    rows = [(2015 + i, 500 - 20 * i + 50 * (i % 2), 3 + i % 3) for i in range(years)]
    return {
        "abundance": table("year,fish per km", [row[:2] for row in rows]),
        "covariates": table("year,flow", [row[::2] for row in rows]),
    }


def with_a_change(years):
    return estimates(years) | {"changes": "change,year\nScreen,2021\n"}


def broods(years):
    rows = [(2018, 100, 900), (2019, 300, 1500), (2020, 600, 1400)]
    return {"stock_recruit": table("brood_year,spawners,recruits", rows[:years])}


def age_counts(years):
    rows = [(2017, 30, 20, 5), (2018, 25, 25, 12), (2019, 35, 15, 4), (2020, 20, 30, 20)]
    return {"age_counts": table("spawn_year,age1,age2,egg_loss", rows[:years])}


def canal_study(surveys):
    rows = [("2020-05-01", 5), ("2020-06-01", 60), ("2020-07-01", 40), ("2020-08-01", 4)]
    return {"canal_surveys": table("date,abundance", rows[:surveys]), "residence": "days\n9\n14\n"}


def recaptures(fish):
    rows = [(200, 270, 1), (250, 305, 1), (300, 345, 1), (350, 378, 1), (400, 415, 1)]
    heading = "release_length_mm,recapture_length_mm,years_at_large"
    return {"recaptures": table(heading, rows[:fish])}


def read_twice(fish):
    rows = [(f"F{number}", "Ann", 2, reading) for number in range(fish) for reading in (1, 2)]
    return {"age_readings": table("fish,reader,age,replicate", rows)}


def lengths(fish):
    rows = [(2020, 80 + 90 * (number % 2) + number % 17) for number in range(fish)]
    return {"captures": table("year,length_mm", rows)}


def salvage(years):
    rows = [(2020, "Main", 10), (2021, "Main", 0), (2022, "Main", 14)]
    tables = {"salvage": table("year,canal,count", rows[:years])}
    return tables | {"expansion": "entrained,salvaged\n500,25\n"} | estimates(3)


def boat_count(year):
    return {"boat_counts": f"year,site,observer,estimated length (mm)\n{year},Creek,Ann,310\n"}


def swim(resighted):
    return {
        "snorkel_counts": f"year,site,length_m,count,marked,resighted\n2020,A,50,6,4,{resighted}\n"
    }


def series(years):
    rows = [(2018, 1, 5, 2), (2019, 2, 4, 3), (2020, 4, 4, 1), (2021, 3, 1, 5)]
    return {"series": table("year,trout,flow,heat", rows[:years])}


def life_history(inputs):
    rows = [("linf_mm", 500), ("k", 0.35), ("maturity_mm", 300), ("survival", 0.6)]
    rows += [("vulnerable_mm", 250), ("capture", 0.3), ("released", 0.5)]
    rows += [("release_mortality", 0.05)]
    return {"life_history": table("input,low", rows[:inputs])}


def one_read(tag):
    return {
        "releases": "tag,date\nA,2020-04-01\n",
        "detections": f"tag,time,antenna\n{tag},2020-06-01 10:00,1\n",
    }


def histories(*each):
    return {"histories": table("history,count", [(history, 1) for history in each])}


def removal(*catches):
    rows = [(2020, "Creek", number, catch) for number, catch in enumerate(catches, 1)]
    return {"captures": table("year,site,pass,count", rows), "sites": sites(2020)}


RIVER = {"entrainment.reach_km": "20"}
TWO_AGES = {"length-mixture.ages": "2"}
HELD_OUT = {"abundance.design": "removal"}
AS_A_DISTRICT = {"abundance_source": "network"}
ONE_YEAR, NINE_FISH = aged_survey(2020), aged_survey(2020, fish=9)
RECAPTURE, NO_RECAPTURE = tagged_survey(), tagged_survey(second_pass="C")

LEAST = {
    case.analysis: case
    for case in (
        Case("stock-recruit", broods(3)),
        Case("antennas", one_read("A")),
        Case("age-ratio", age_counts(4)),
        Case("canal-auc", canal_study(4)),
        Case("multisession", histories("11")),
        Case("growth", {"captures": ONE_YEAR["captures"]}),
        Case("condition", {"captures": ONE_YEAR["captures"]}),
        Case("tag-growth", recaptures(5)),
        Case("ageing-error", read_twice(5)),
        Case("length-mixture", lengths(30), TWO_AGES),
        Case("abundance", removal(1, 0), HELD_OUT),
        Case("summaries", removal(1, 0), HELD_OUT),
        Case("network", removal(1, 0), link=AS_A_DISTRICT),
        Case("trend", estimates(3)),
        Case("survey-plan", estimates(3)),
        Case("drivers", with_flows(6)),
        Case("before-after", with_a_change(3)),
        Case("streams", {"counts": "stream,year,redds\nElk,2020,4\nGoat,2020,0\n"}),
        Case("entrainment", salvage(3), RIVER),
        Case("age-composition", ONE_YEAR, HELD_OUT),
        Case("population", aged_survey(2020, 2021, 2022), HELD_OUT),
        Case("survival", histories("111")),
        Case("site-fidelity", RECAPTURE),
        Case("efficiency", RECAPTURE),
        Case("observer-bias", RECAPTURE | boat_count(2020)),
        Case("count-abundance", RECAPTURE),
        Case("snorkel", swim(resighted=1)),
        Case("common-trends", series(4)),
        Case("options", life_history(8)),
    )
}
TOO_LITTLE = {
    case.analysis: case
    for case in (
        Case("stock-recruit", broods(2), refusal="at least three brood years"),
        Case("antennas", one_read("B"), refusal="among those released"),
        Case("age-ratio", age_counts(3), refusal="needs three years with counts"),
        Case("canal-auc", canal_study(3), refusal="needs four surveys"),
        Case("multisession", histories("10", "01"), refusal="no fish was caught twice"),
        Case("growth", NINE_FISH, refusal="needs ten aged fish"),
        Case("condition", NINE_FISH, refusal="needs ten weighed fish"),
        Case("tag-growth", recaptures(4), refusal="needs five fish"),
        Case("ageing-error", read_twice(4), refusal="five read twice"),
        Case("length-mixture", lengths(29), TWO_AGES, refusal="need 30 fish"),
        Case("abundance", removal(0, 1), HELD_OUT, refusal="cannot be estimated"),
        Case("network", removal(0, 0), refusal="were caught at a visit", link=AS_A_DISTRICT),
        Case("summaries", removal(0, 0), HELD_OUT, refusal="nothing to summarise"),
        Case(
            "streams",
            {"counts": "stream,year,redds\nElk,2020,\nGoat,2020,\n"},
            refusal="No stream has",
        ),
        Case("survey-plan", estimates(2), refusal="That takes three"),
        Case("drivers", with_flows(5), refusal="needs six years"),
        Case("before-after", with_a_change(2), refusal="needs three years"),
        Case("trend", estimates(2), refusal="at least three years"),
        Case("entrainment", salvage(2), RIVER, refusal="at least three years"),
        Case("age-composition", NINE_FISH, HELD_OUT, refusal="needs ten aged fish"),
        Case("population", aged_survey(2020, 2021), HELD_OUT, refusal="from three years"),
        Case("survival", histories("11"), refusal="fewer than three years"),
        Case("site-fidelity", NO_RECAPTURE, refusal="no tagged fish was caught in two"),
        Case("efficiency", NO_RECAPTURE, refusal="no tagged fish was caught in two"),
        Case("observer-bias", RECAPTURE | boat_count(2021), refusal="no year has both"),
        Case("count-abundance", NO_RECAPTURE, refusal="no tagged fish was caught in two"),
        Case("snorkel", swim(resighted=0), refusal="no marked fish was resighted"),
        Case("common-trends", series(3), refusal="over 4 years or more"),
        Case("options", life_history(3), refusal="No fit here gives the natural survival"),
    )
}
