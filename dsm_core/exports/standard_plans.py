"""Standard plans in words and tables, and as shift sheets behind a page with their rule."""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase
from typing import Any

import numpy as np

from dsm_core.bill import money_of
from dsm_core.exports.page import Points, Section
from dsm_core.exports.shift_sheet import Cover, printed_page, printed_sheets, shift_hours
from dsm_core.figures import Money, Unit, counted, roughly
from dsm_core.floor import shift_sheet
from dsm_core.libraries import pd
from dsm_core.studies import YearResult
from dsm_core.studies.year.standard import Rule, Sheet, StandardPlans

USUAL_COUNT = 3
_MOST_DATES_LISTED = 3
NONE_NEEDED = "Following prices saves nothing here, so there are no standard plans to choose among."
_HOW_TO_CHOOSE = (
    "Compare the mean prices of tomorrow's hours, with your fees. Take the first plan whose rule holds."
)
_HOW_TO_FIND = (
    "Then take that plan's sheet for the weekday, and for the metal in the buffer at midnight. A sheet that "
    "lists its dates was needed only on those. If none fits, plan that day in the app."
)


def standard_sentence(sets: Sequence[StandardPlans]) -> str:
    """How much of the year's saving each number of fixed plans keeps."""
    if not sets:
        return NONE_NEEDED
    first, *more = sets
    others = "".join(f", {len(each.plans)} keep {each.share:.0%}" for each in more)
    keeps = "keeps" if len(first.plans) == 1 else "keep"
    return (
        f"With sheets on the wall and no software on the floor, {counted(len(first.plans), 'standard plan')} "
        f"{keeps} {first.share:.0%} of the saving{others}. Reserve is not counted."
    )


def standard_table(sets: Sequence[StandardPlans], money: Money) -> pd.DataFrame:
    """A row for each number of plans, with the saving rounded and in the currency of `money`."""
    return money.table(
        pd.DataFrame(
            {
                "plans": len(each.plans),
                "sheets": sum(len(plan.sheets) for plan in each.plans),
                "peak_kw": each.peak_kw,
                "saving_eur": roughly(each.saving_eur * money.per_eur) / money.per_eur,
                "share_kept_percent": round(100 * each.share),
            }
            for each in sets
        )
    )


def rule_sentences(chosen: StandardPlans, money: Money) -> list[str]:
    """When each plan is due, in the order in which the rules are tried."""
    if len(chosen.plans) == 1:
        return ["Plan A on every working day."]
    return [
        f"Plan {letter} if {_rule_words(plan.rule, money)}." if plan.rule else f"Otherwise plan {letter}."
        for letter, plan in zip(ascii_uppercase, chosen.plans, strict=False)
    ]


def _rule_words(rule: Rule, money: Money) -> str:
    cheap, dear = (f"{begin:02}:00 to {end:02}:00" for begin, end in (rule.cheap, rule.dear))
    amount = money.amount(abs(rule.by_eur_mwh), Unit.EUR_MWH)
    if rule.by_eur_mwh > 0:
        return f"{cheap} costs at least {amount} less than {dear}"
    return f"{cheap} costs {f'at most {amount}' if rule.by_eur_mwh else 'no'} more than {dear}"


def standard_json(sets: Sequence[StandardPlans], money: Money) -> list[dict[str, Any]]:
    """Each number of plans with its figures in euros, and its rules in words."""
    return [
        {
            "plans": len(each.plans),
            "peak_kw": each.peak_kw,
            "saving_eur": each.saving_eur,
            "share": each.share,
        }
        | {"rules": rule_sentences(each, money)}
        for each in sets
    ]


def nearest_set(sets: Sequence[StandardPlans], count: int) -> StandardPlans:
    """The set of so many plans, or of fewer where the prices have fewer patterns."""
    return min(sets, key=lambda each: abs(len(each.plans) - count))


def standard_section(sets: Sequence[StandardPlans], chosen: StandardPlans, money: Money) -> Section:
    """For `year_report`."""
    parts = (standard_sentence(sets), standard_table(sets, money), Points(rule_sentences(chosen, money)))
    return Section("Standard plans", parts)


def standard_sheets_html(year: YearResult, chosen: StandardPlans) -> str:
    """A page with the rule and a list of the sheets, and then each sheet's shifts. It prints on A4."""
    scenario, money, pages, rows = year.study.scenario, money_of(year.study.bill), [], []
    for name, form in _named_sheets(chosen):
        sheet = shift_sheet(form.plan)
        sheet = replace(sheet, is_dear=np.zeros_like(sheet.is_dear))  # the dear hours differ from day to day
        for page in sheet.pages:
            pages.append(printed_page(sheet, page) | {"title": f"Sheet {name}, {shift_hours(sheet, page)}"})
        weekdays = ", ".join(
            calendar.day_abbr[day] for day in sorted({date.weekday() for date in form.dates})
        )
        rows.append((name, weekdays, _levels_words(form), _days_words(form)))
    guard = [f"The load guard's set point is {chosen.peak_kw:,.0f} kW."] if year.peaks else []
    cover = Cover(
        f"Standard plans · {scenario.plant.name}",
        [
            *guard,
            *([_HOW_TO_CHOOSE] if len(chosen.plans) > 1 else []),
            *rule_sentences(chosen, money),
            _HOW_TO_FIND,
        ],
        [("Sheet", "Weekdays", "Buffer at midnight", "Days in the year"), *rows],
    )
    return printed_sheets(scenario.plant.name, pages, scenario.notes(*year.study.dates), cover)


def _named_sheets(chosen: StandardPlans) -> Iterator[tuple[str, Sheet]]:
    for letter, plan in zip(ascii_uppercase, chosen.plans, strict=False):
        for number, form in enumerate(plan.sheets, 1):
            yield f"{letter}{number}" if len(plan.sheets) > 1 else letter, form


def _days_words(form: Sheet) -> str:
    if len(form.dates) > _MOST_DATES_LISTED:
        return str(len(form.dates))
    return ", ".join(f"{date.day} {date:%b}" for date in form.dates)


def _levels_words(form: Sheet) -> str:
    spans = {
        line: f"{least:,.1f} t" if most - least < 0.05 else f"{least:,.1f} to {most:,.1f} t"
        for line, (least, most) in form.levels_t.items()
    }
    return "; ".join(f"{line}: {span}" if len(spans) > 1 else span for line, span in spans.items())
