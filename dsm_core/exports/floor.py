"""A re-plan, a stress test and the trade of safety margins, in words and tables."""

from __future__ import annotations

from dsm_core.bill import money_of
from dsm_core.figures import KeyFigure, Unit, counted
from dsm_core.floor import MarginTrade, Replan, StressTest
from dsm_core.floor.stress import Spread, StopWords
from dsm_core.libraries import pd
from dsm_core.plant import Plant
from dsm_core.schedule import FurnaceState

_RISKS = (
    ("Cost", "cost_eur", ",.0f"),
    ("{0.label}, minutes", "stopped_minutes", ",.1f"),
    ("{0.chance}", "stop_chance", ".0%"),
    ("Overtime, minutes", "overtime_minutes", ",.0f"),
    ("Peak, kW", "peak_kw", ",.0f"),
    ("Chance of passing the paid peak", "excess_chance", ".0%"),
    ("Over the paid peak, kW", "excess_kw", ",.0f"),
    ("Times planned again", "replans", ".1f"),
)
SPREADS = "In brackets: where 8 runs in 10 lie, or for a chance its 80 % interval."


def spread_text(spread: Spread | None, spec: str, factor: float = 1.0) -> str:
    """A mean with its range, times `factor` and in the format `spec`; a dash for None."""
    return "–" if spread is None else "{} ({} to {})".format(*(format(v * factor, spec) for v in spread))


def state_words(plant: Plant, state: FurnaceState) -> str:
    """Where a furnace stands, in a few words."""
    if state.running:
        heat = f"{state.recipe}, " if plant.is_jobbing else ""
        return f"{heat}{plant.recipe_named(state.recipe).stages[state.stage].name}, {state.minutes:g} min"
    return "empty" if state.empty_minutes != float("inf") else "empty and cold"


def replan_figures(result: Replan) -> list[KeyFigure]:
    """The headline figures of a re-plan."""
    plan, old, stops = result, result.old, result.casting_stops
    minutes = sum(stop.end - stop.start for stop in stops) * plan.grid.step_minutes
    was = (
        f"was {money_of(plan.bill).number(old.cost_eur, 0)}"
        if old
        else f"from {plan.grid.label(result.step)} on"
    )
    late = plan.state_at(result.step).late_minutes
    extra = "Against the old plan at the same prices, with the metal and heat left in stock valued."
    return [
        KeyFigure("Energy cost", plan.cost_eur, Unit.EUR, was, "Of the melt shop, with holding."),
        KeyFigure(
            "Cost of the change",
            result.extra_eur,
            Unit.EUR,
            _change_note(result),
            extra,
        ),
        KeyFigure(
            "Heats late",
            len(late),
            Unit.COUNT,
            f"by {result.late_minutes:,.0f} minutes in all" if late else "all in time",
            "The least lateness found.",
        )
        if plan.plant.is_jobbing
        else KeyFigure(
            "Casting lost",
            sum(s.tonnes for s in stops),
            Unit.T,
            f"in {minutes} minutes" if stops else "casting goes on",
            "The fewest tonnes found.",
            1,
        ),
        KeyFigure(
            "Furnaces moved",
            len(result.moved) if old else None,
            Unit.COUNT,
            f"of {len(plan.plant.furnaces)}",
            "Those that must do otherwise than planned.",
        ),
    ]


def _change_note(result: Replan) -> str:
    if result.extra_eur is None:
        return "no earlier plan"
    if result.extra_eur > -0.5:
        return "electricity alone"
    return "a gain: the new plan melts in cheaper hours, or with less loss"


def melt_table(result: Replan) -> pd.DataFrame:
    """Each furnace's melts from the re-plan on, old beside new."""
    label, rows = result.grid.label, []
    plans = {"old_melts": result.old, "new_melts": result}
    for furnace in result.plant.furnaces:
        row = {"furnace": furnace.name}
        for key, plan in plans.items():
            if plan is not None:
                own, melts = plan.schedule.furnaces[furnace.name], dict[int, tuple[int, int]]()
                for (_, start, end), melt in zip(own.stages, own.melts, strict=True):
                    melts[melt] = (melts.get(melt, (start,))[0], end)
                row[key] = (
                    ", ".join(f"{label(a)}-{label(b)}" for a, b in melts.values() if b > result.step)
                    or "none"
                )
        if result.old:
            row["differs_from"] = (
                label(result.moved[furnace.name]) if furnace.name in result.moved else "as planned"
            )
        rows.append(row)
    return pd.DataFrame(rows)


def stress_sentence(test: StressTest) -> str:
    """What a stress test found, in words."""
    runs, kept, money = len(test.outcomes), test.kept_share, money_of(test.day.bill)
    planned, stop = money.text(test.day.saving_eur), StopWords.of(test.day.plant)
    saving = (
        f"{kept.mean:.0%} of the planned saving of {planned} is kept"
        if kept
        else f"the plan saves {money.text(test.saving_eur.mean)}, where {planned} were planned"
    )
    return (
        f"On average over {counted(runs, 'disturbed run')}, {saving}. {stop.happens} {stop.by} "
        f"{test.risks.stopped_minutes.mean:,.1f} minutes, and in today's practice {stop.by} "
        f"{test.mct_risks.stopped_minutes.mean:,.1f}."
    )


def stress_table(test: StressTest) -> pd.DataFrame:
    """As text: each figure's mean with its spread."""
    both, left_out = (test.risks, test.mct_risks), {"replans"} if not test.replans else set()
    left_out |= set() if test.day.plant.shifts else {"overtime_minutes"}
    money, stop = money_of(test.day.bill), StopWords.of(test.day.plant)
    rows = [
        (money.title("Saving", Unit.EUR), spread_text(test.saving_eur, ",.0f", money.per_eur), ""),
        ("Share of the saving kept", spread_text(test.kept_share, ".0%"), ""),
        *(
            (
                money.title(label, Unit.EUR) if Unit.of(key).is_money else label.format(stop),
                *(spread_text(getattr(risks, key), spec, money.rate(Unit.of(key))) for risks in both),
            )
            for label, key, spec in _RISKS
            if key not in left_out and getattr(both[0], key) is not None
        ),
    ]
    return pd.DataFrame(rows, columns=["Figure", "The plan", "Today's practice (MCT)"])


def margin_table(trade: MarginTrade) -> pd.DataFrame:
    """As text: a row for each margin."""
    has_kw, rows = any(margin.kw for margin in trade.margins), []
    money, stop = money_of(trade.tests[0].day.bill), StopWords.of(trade.tests[0].day.plant)
    for margin, eur, test in zip(trade.margins, trade.costs_eur, trade.tests, strict=True):
        risks = test.risks
        rows.append(
            {
                "Margin": f"{margin.minutes:g} min" + (f", {margin.kw:,g} kW" if has_kw else ""),
                money.title("Costs", Unit.EUR): money.number(eur, 0),
                money.title("Saving when disturbed", Unit.EUR): spread_text(
                    test.saving_eur, ",.0f", money.per_eur
                ),
                f"{stop.label}, minutes": spread_text(risks.stopped_minutes, ",.1f"),
                stop.chance: f"{risks.stop_chance.mean:.0%}",
            }
            | (
                {
                    "Chance of passing the paid peak": f"{risks.excess_chance.mean:.0%}",
                    "By, kW": spread_text(risks.excess_kw, ",.0f"),
                }
                if risks.excess_chance
                else {}
            )
        )
    return pd.DataFrame(rows)
