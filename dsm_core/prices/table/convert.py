"""Settle the unit of a table's prices and convert them."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.layout import Table
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.timeline import Placed
from dsm_core.tables.units import ENERGY_UNITS, REWARD_UNITS, Unit, factor_to_euro, given_unit, unit_in

_UNNAMED = "currency"  # the money of a file that names none, where an exchange rate is given
# Outside these levels, figures without a unit are as likely to be cents per kWh, or crowns per MWh.
_USUAL_EUR_MWH = (20, 400)
_CRISIS_EUR_MWH = (70, 1000)
_CRISIS_MINUTES = (27_174_240, 27_875_520)  # of Unix time: from September 2021 to the end of 2022


def to_euro(
    values: np.ndarray, placed: Placed, stated: Iterable[Unit], table: Table, job: Job
) -> tuple[np.ndarray, str]:
    """Prices in EUR/MWh or rewards in EUR/MW per hour, and the name of the unit that they came in."""
    in_file = reduce(Unit.completed_by, stated).completed_by(_title_unit(table))
    unit = given_unit(job.options.unit) if job.options.unit else in_file
    reward, minutes = job.wanted is Wanted.REWARD, placed.end - placed.start
    if in_file.currency and in_file.completed_by(unit) != unit:
        job.warn(
            f"The file says {in_file.label(reward)}, but it was read as {unit.label(reward)} as you asked."
        )
    if not job.options.unit:
        unit = _completed_reward(unit, minutes, job) if reward else _completed(unit, values, placed, job)
    factor = factor_to_euro(unit, job.options.exchange_rate)
    if unit.currency != "EUR":
        money = "units" if unit.currency == _UNNAMED else unit.currency
        job.note(f"Converted at {job.options.exchange_rate:g} {money} per euro.")
    else:
        job.unused("exchange_rate", "The prices are in euros")
    if reward and unit.per in ("MW", "kW"):
        if (minutes != 60).any():
            job.note("The rewards are per block, and were divided by each block's hours.")
        values = values * 60 / minutes
    # Rounding drops the binary residue of the conversion, so 2.318 ct/kWh is exactly 23.18.
    return (values if factor == 1 else np.round(values * factor, 9)) + 0.0, unit.label(reward)


def _title_unit(table: Table) -> Unit:
    units = [unit for text in table.title if (unit := unit_in(text)).currency]
    whole = {unit for unit in units if unit.per} or set(units)
    if len(whole) > 1:
        return Unit(" or ".join(sorted({unit.currency or "" for unit in whole})))
    return next(iter(whole), Unit())


def _ask(why: str, choices: Iterable[str]) -> ChoiceError:
    choices = tuple(choices)
    return ChoiceError(f"{why} Choose the unit: {', '.join(choices)} or another.", "unit", choices)


def _assumed_money(job: Job) -> str:
    return _UNNAMED if job.options.exchange_rate else "EUR"


def _choices(currency: str | None, job: Job) -> tuple[str, ...]:
    currency = currency or _assumed_money(job)
    if " or " in currency:
        return tuple(f"{each}/MWh" for each in currency.split(" or "))
    return ENERGY_UNITS if currency == "EUR" else (f"{currency}/MWh", f"{currency}/kWh")


def _completed(unit: Unit, values: np.ndarray, placed: Placed, job: Job) -> Unit:
    choices = _choices(unit.currency, job)
    if unit.per in ("MW", "kW"):
        raise _ask(f"The prices are per {unit.per}, as reserve rewards are, and not per MWh.", choices)
    if (unit.per == "kWh" and not unit.currency) or " or " in (unit.currency or ""):
        raise _ask("The file does not say clearly which money its prices are in.", choices)
    completed = unit.completed_by(Unit(_assumed_money(job), per="kWh" if unit.hundredths else "MWh"))
    given = ~np.isnan(values) & (values != 0)
    if not unit.hundredths and given.any():
        sizes = np.abs(values[given]) * factor_to_euro(completed, job.options.exchange_rate)
        in_crisis = (placed.start[given] >= _CRISIS_MINUTES[0]) & (placed.start[given] < _CRISIS_MINUTES[1])
        least, most = np.where(in_crisis[:, None], _CRISIS_EUR_MWH, _USUAL_EUR_MWH).T
        if not unit.per and np.quantile(sizes, 0.75) < 1:
            raise _ask(
                "The file gives no full unit, and most prices are so low that they may be per kWh.", choices
            )
        if not (unit.per or unit.currency) and ((sizes < least).mean() >= 0.9 or _have_three_decimals(sizes)):
            raise _ask("The file gives no unit, and its prices look like cents per kWh.", choices)
        if not unit.currency and (sizes > most).mean() > 0.5:
            raise _ask(
                "The file names no currency, and its prices are high for euros.", (*choices, "DKK/MWh")
            )
    if not unit.currency and job.options.exchange_rate:
        job.warn(
            "The file names no currency, so its prices were taken as per MWh in that of the exchange rate."
        )
    elif not unit.currency:
        job.warn(f"The file names no currency, so its prices were assumed to be in {completed.label()}.")
    elif not unit.per:
        job.note(f"The file names only the currency; its prices were taken as {completed.label()}.")
    return completed


def _have_three_decimals(sizes: np.ndarray) -> bool:
    """Auctions quote EUR/MWh with two decimals, which is ct/kWh with three."""
    two, three = (np.isclose(sizes, sizes.round(digits), rtol=0, atol=1e-9) for digits in (2, 3))
    return bool(three.all() and two.mean() < 0.5 and len(sizes) > 20 and np.median(sizes) < 40)


def _completed_reward(unit: Unit, minutes: np.ndarray, job: Job) -> Unit:
    per_block = unit.per in ("MW", "kW")
    unclear = (minutes < 60).any() if per_block else unit.per is None and (minutes > 60).any()
    monies = (unit.currency or _assumed_money(job)).split(" or ")
    choices = [choice.replace("EUR", money) for money in monies for choice in REWARD_UNITS]
    if len(monies) > 1:
        raise _ask("The file does not say clearly which money its rewards are in.", choices)
    if unclear:
        raise _ask("The file does not say whether its rewards are per hour or per block.", choices)
    completed = unit.completed_by(Unit(_assumed_money(job), per="MWh"))
    if completed != unit:
        job.warn(
            f"The file gives no full unit, so its rewards were assumed to be in {completed.label(True)}."
        )
    return completed
