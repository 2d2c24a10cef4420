"""Settle the unit of a table's prices and convert them."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from dsm_core.prices.reading import ChoiceError
from dsm_core.prices.table.job import Job, Wanted
from dsm_core.prices.table.layout import Table
from dsm_core.prices.table.units import ENERGY_UNITS, REWARD_UNITS, Unit, factor_to_euro, given_unit, unit_in


def to_euro(
    values: np.ndarray, minutes: np.ndarray, stated: Iterable[Unit], table: Table, job: Job
) -> tuple[np.ndarray, str]:
    """Prices in EUR/MWh or rewards in EUR/MW per hour, and the name of the unit that they came in."""
    in_file = reduce(Unit.completed_by, stated).completed_by(_title_unit(table))
    unit = given_unit(job.options.unit) if job.options.unit else in_file
    reward = job.wanted is Wanted.REWARD
    if in_file.currency and in_file.completed_by(unit) != unit:
        job.warn(
            f"The file says {in_file.label(reward)}, but it was read as {unit.label(reward)} as you asked."
        )
    if not job.options.unit:
        unit = _completed_reward(unit, minutes, job) if reward else _completed(unit, values, job)
    factor = factor_to_euro(unit, job.options.exchange_rate)
    if unit.currency != "EUR":
        job.note(f"Converted at {job.options.exchange_rate:g} {unit.currency} per euro.")
    elif job.options.exchange_rate:
        job.note("The prices are in euros, so the exchange rate was not used.")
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


def _completed(unit: Unit, values: np.ndarray, job: Job) -> Unit:
    if unit.per in ("MW", "kW"):
        raise _ask(f"The prices are per {unit.per}, as reserve rewards are, and not per MWh.", ENERGY_UNITS)
    if (unit.per == "kWh" and not unit.currency) or " or " in (unit.currency or ""):
        raise _ask("The file does not say clearly which money its prices are in.", ENERGY_UNITS)
    completed = unit.completed_by(Unit("EUR", per="kWh" if unit.hundredths else "MWh"))
    if not (unit.per or unit.hundredths):
        highest = np.abs(values[~np.isnan(values)]).max(initial=0) * factor_to_euro(
            completed, job.options.exchange_rate
        )
        if 0 < highest < 1:
            choices = (
                ENERGY_UNITS if completed.currency == "EUR" else (f"{unit.currency}/{x}Wh" for x in "Mk")
            )
            raise _ask(
                "The file gives no full unit, and its prices are so low that they may be per kWh.", choices
            )
    if not unit.currency:
        job.warn(f"The file names no currency, so its prices were assumed to be in {completed.label()}.")
    elif not unit.per:
        job.note(f"The file names only the currency; its prices were taken as {completed.label()}.")
    return completed


def _completed_reward(unit: Unit, minutes: np.ndarray, job: Job) -> Unit:
    per_block = unit.per in ("MW", "kW")
    unclear = (minutes < 60).any() if per_block else unit.per is None and (minutes > 60).any()
    if unclear or " or " in (unit.currency or ""):
        raise _ask("The file does not say whether its rewards are per hour or per block.", REWARD_UNITS)
    completed = unit.completed_by(Unit("EUR", per="MWh"))
    if completed != unit:
        job.warn(
            f"The file gives no full unit, so its rewards were assumed to be in {completed.label(True)}."
        )
    return completed
