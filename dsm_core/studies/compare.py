"""Scenarios side by side: the inputs that differ, and the figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dsm_core.bill import Bill, bill_to_dict
from dsm_core.bill.model import FILES
from dsm_core.errors import InputError
from dsm_core.figures import EUROS, KeyFigure, Money, Unit
from dsm_core.libraries import pd
from dsm_core.plant import plant_to_dict
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.what_ifs.prices import change_in_words
from dsm_core.workers.keys import digest

ABSENT = "–"
_PARTS = {
    "recipes": "Recipe",
    "stages": "stage",
    "power_units": "Power unit",
    "power_windows": "Power window",
    "lines": "Line",
    "furnaces": "Furnace",
    "rates": "rate",
    "crews": "Crew",
}
_UNSAID = {"format", "kind", "note", "title", "gate_closure", "historical"}
_WORDS = {"min": "minimum", "max": "maximum", "kw": "kW"}

_PERIODS = ("shifts", "closed", "breaks", "outages", "casting")

Fact = tuple[str, str]


def differences(scenarios: Mapping[str, Scenario]) -> pd.DataFrame:
    """A row for each input that is not the same in all, and a column for each scenario."""
    facts = {name: dict(_facts(scenario)) for name, scenario in scenarios.items()}
    labels = dict.fromkeys(label for each in facts.values() for label in each)
    rows = {label: [each.get(label, ABSENT) for each in facts.values()] for label in labels}
    differing = {label: row for label, row in rows.items() if len(set(row)) > 1}
    return pd.DataFrame(list(differing.values()), index=list(differing), columns=list(facts))


def key_figures(scenarios: Mapping[str, Scenario], money: Money = EUROS) -> pd.DataFrame:
    """A row for each figure, and NaN where a scenario has no such result. Unlike days compare per tonne."""
    columns = {
        name: {
            money.title(each.label, each.unit): each.in_money(money).amount for each in figures_of(scenario)
        }
        for name, scenario in scenarios.items()
    }
    return pd.DataFrame(columns, dtype=float).dropna(how="all")


def figures_of(scenario: Scenario) -> list[KeyFigure]:
    """The figures by which a solved scenario is compared."""
    reserve = scenario.reserve_result
    if (day := reserve.cheapest if reserve else scenario.day_result) is None:
        return []
    costs, settled = day.costs, day.settled
    return [
        KeyFigure("Saving", day.saving_eur, Unit.EUR),
        KeyFigure("Whole bill", settled.total_eur if settled else None, Unit.EUR),
        KeyFigure("Peak charges", settled.peak_eur if settled else None, Unit.EUR),
        KeyFigure("Site's peak", settled.peak_kw if settled else None, Unit.KW),
        KeyFigure("CO2", settled.co2_t if settled else None, Unit.T, decimals=1),
        KeyFigure("Energy cost", costs.cost_eur, Unit.EUR),
        KeyFigure("Cost of today's practice (MCT)", day.mct_costs.cost_eur, Unit.EUR),
        KeyFigure("Stock counted in the saving", day.stock_eur if day.plant.shifts else None, Unit.EUR),
        KeyFigure("Price paid (EFR)", costs.efr_eur_mwh, Unit.EUR_MWH, decimals=2),
        KeyFigure("Mean price", day.prices.mean_eur_mwh, Unit.EUR_MWH, decimals=2),
        KeyFigure(
            "Cost of a tonne", costs.cost_eur / costs.tonnes if costs.tonnes else None, Unit.EUR_T, decimals=2
        ),
        KeyFigure("Metal tapped", costs.tonnes, Unit.T),
        KeyFigure("Energy", costs.energy_mwh, Unit.MWH, decimals=1),
        KeyFigure("Peak power", (reserve.day if reserve else day).costs.peak_kw, Unit.KW),
        KeyFigure("Left to gain (gap)", day.gap_eur, Unit.EUR),
        KeyFigure("Reserve revenue", reserve.revenue_eur if reserve else None, Unit.EUR),
        KeyFigure("Reserve gain", reserve.net_gain_eur if reserve else None, Unit.EUR),
        KeyFigure(
            "Saving and reserve gain", day.saving_eur + reserve.net_gain_eur if reserve else None, Unit.EUR
        ),
    ]


def _facts(scenario: Scenario) -> Iterator[Fact]:
    yield "Day", scenario.date.isoformat()
    yield "Days planned", str(scenario.days)
    yield "Prices", f"{scenario.tariff.kind} tariff" if scenario.tariff else scenario.prices_name
    try:
        yield "The day's prices before changes", _price_range(scenario.base_prices().price_eur_mwh)
    except InputError:
        yield "The day's prices before changes", "missing"
    words = scenario.what_ifs_in_words()
    yield "What-ifs", "; ".join(words[name] for name in scenario.what_ifs) or "none"
    yield "Price changes", "; ".join(map(change_in_words, scenario.changes)) or "none"
    plant = plant_to_dict(scenario.plant)
    yield "Plant", plant.pop("name")
    if heats := plant.pop("heats", None):
        yield "List of heats", f"{len(heats):,} heats (mark {digest(heats)[:4]})"
    for key, value in plant.items():
        yield from _flattened({key: value}, "" if key in _PARTS else "Plant")
    reserve = scenario.reserve.to_json()
    yield "Reserve: finishing after midnight (DAF)", "on" if reserve["day_after"] else "off"
    yield from _flattened(reserve.pop("day_after") or {}, "Reserve, after midnight")
    yield from _flattened(reserve, "Reserve")
    imbalance = scenario.imbalance.up if scenario.imbalance else None
    for label, series in (("rewards", scenario.rewards), ("imbalance prices", imbalance)):
        if series is not None:
            yield f"Reserve: {label} from a file", _price_range(series.price_eur_mwh.tolist())
    contracts = scenario.contracts
    given = {
        "flat_eur_mwh": contracts.has_flat(scenario.date),
        "time_of_use": contracts.has_time_of_use(scenario.date),
    }
    yield from _flattened(
        {key: value for key, value in contracts.to_json().items() if given[key]}, "Contracts"
    )
    yield from _bill_facts(scenario.bill) if scenario.bill else ()
    yield "Effort", scenario.effort
    yield "Solver", scenario.solver


def _bill_facts(bill: Bill) -> Iterator[Fact]:
    data = bill_to_dict(bill)
    for key in FILES:
        if profile := data.pop(key, None):
            mark = digest(profile.get("runs") or profile["heats"])[:4]
            yield (
                f"Bill: {_in_words(key)}",
                f"{profile.get('name', 'a file')} (mark {mark})",
            )
    for key in ("peak_charges", "bands", "blocks", "fees", "tariff", "other_load", "fees_in_prices"):
        for number, part in enumerate(data.pop(key, ()), 1):
            yield from _flattened(part, f"Bill, {_in_words(key)} {number}")
    yield from _flattened(data, "Bill")


def _price_range(prices: Sequence[float]) -> str:
    """The mark tells series apart that have the same range."""
    return f"{min(prices):,.2f} to {max(prices):,.2f} (mark {digest(prices)[:4]})"


def _flattened(table: Mapping[str, Any], place: str) -> Iterator[Fact]:
    within = f"{place}, " if place else ""
    for key, value in table.items():
        if key in _UNSAID or value is None:
            continue
        if key in _PARTS:
            for number, part in enumerate(value, 1):
                name = number if key == "rates" else part.get("name", number)
                rest = {k: v for k, v in part.items() if k != "name"}
                yield from _flattened(rest, f"{within}{_PARTS[key]} {name}")
            if key == "stages":
                yield f"{place}: stages", ", ".join(stage["name"] for stage in value)
        elif key in _PERIODS:
            yield f"{place}: {key}", ", ".join(map(_period, value))
        elif isinstance(value, Mapping):
            yield from _flattened(value, f"{within}{_in_words(key)}")
        else:
            yield f"{place}: {_in_words(key)}", _text(value)


def _period(table: Mapping[str, Any]) -> str:
    rate = f"{table['t_per_hour']:g} t/h" if "t_per_hour" in table else ""
    end = f"to {table['to']}" if table.get("to") else ""
    return " ".join(filter(None, (rate, table.get("days"), f"from {table['from']}", end)))


def _in_words(key: str) -> str:
    unit = Unit.COUNT if key.endswith(("_per_t", "_minutes", "_hours")) else Unit.of(key)
    words = key.removesuffix(f"_{unit.name.lower()}") if unit else key
    return EUROS.title(" ".join(_WORDS.get(word, word) for word in words.split("_")), unit)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value)
