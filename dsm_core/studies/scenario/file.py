"""A scenario as one JSON file with its inputs and results."""

import datetime as dt
import json
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dsm_core.bill import bill_from_dict, bill_to_dict
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.plant import fit_melts, plant_from_dict, plant_to_dict
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries, Tariff
from dsm_core.reserve import ReserveResult, ReserveSettings
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.studies.scenario.scenario import Scenario

FORMAT = 1
SEVERAL_DAYS_FORMAT = 2  # adds `days`; one day is still written as format 1
BILL_FORMAT = 3  # adds `bill` to format 2
KIND = "foundry-dsm scenario"
LARGEST_FILE_BYTES = 50 * 2**20

_TARIFF: TypeAdapter[Any] = TypeAdapter(Tariff | None)
_CHANGES: TypeAdapter[Any] = TypeAdapter(tuple[PriceChange, ...])


def scenario_bytes(scenario: Scenario) -> bytes:
    return json.dumps(scenario_to_json(scenario), separators=(",", ":")).encode("ascii")


def read_scenario(content: bytes, results: bool = True) -> Scenario:
    return scenario_from_json(parse(content), results)


def parse(content: bytes) -> Mapping[str, Any]:
    if len(content) > LARGEST_FILE_BYTES:
        raise InputError(f"The scenario file is over the limit of {LARGEST_FILE_BYTES >> 20} MB.")
    try:
        try:
            data = json.loads(content)
        except UnicodeDecodeError:  # saved again by an editor on Windows
            data = json.loads(content.decode("cp1252"))
    except (ValueError, RecursionError):
        raise InputError(
            "The file is damaged or cut short, or is no scenario file. Use another copy."
        ) from None
    _check_kind(data)
    return data


def _check_kind(data: Any) -> None:
    if not isinstance(data, Mapping) or data.get("kind") != KIND:
        raise InputError("This is no scenario file; choose one that was saved on the Scenarios page.")
    if data.get("format") not in (FORMAT, SEVERAL_DAYS_FORMAT, BILL_FORMAT):
        raise InputError(
            f"The scenario has format {data.get('format')!r:.20} and this version reads "
            f"{FORMAT} to {BILL_FORMAT}; update Foundry DSM."
        )


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    day, reserve, imbalance = scenario.day_result, scenario.reserve_result, scenario.imbalance
    return {
        "kind": KIND,
        **_version(scenario),
        "name": scenario.name,
        "date": scenario.date.isoformat(),
        "effort": scenario.effort,
        "solver": scenario.solver,
        "plant": plant_to_dict(scenario.plant),
        "prices_name": scenario.prices_name,
        "tariff": _TARIFF.dump_python(scenario.tariff, mode="json"),
        "changes": _CHANGES.dump_python(scenario.changes, mode="json"),
        "reserve": scenario.reserve.to_json(),
        "contracts": scenario.contracts.to_json(),
        "prices": scenario.prices.to_json(),
        "rewards": scenario.rewards and scenario.rewards.to_json(),
        "imbalance": imbalance and {"up": imbalance.up.to_json(), "down": imbalance.down.to_json()},
        "day_result": day and day.to_json(),
        "reserve_result": reserve and reserve.to_json(compact=True),
    }


def _version(scenario: Scenario) -> dict[str, Any]:
    """The oldest format that holds the scenario."""
    if scenario.bill:
        return {"format": BILL_FORMAT, "days": scenario.days, "bill": bill_to_dict(scenario.bill)}
    return (
        {"format": FORMAT} if scenario.days == 1 else {"format": SEVERAL_DAYS_FORMAT, "days": scenario.days}
    )


def scenario_from_json(data: Any, results: bool = True) -> Scenario:
    _check_kind(data)
    try:
        scenario = _inputs(data)
        return _with_results(scenario, data) if results else scenario
    except InputError:
        raise
    except ValidationError as error:
        raise InputError(
            f"The scenario's tariff or price changes are damaged: {error.errors()[0]['msg']}."
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The scenario file is damaged at {error!s:.200}. Use another copy.") from None


def _inputs(data: Mapping[str, Any]) -> Scenario:
    imbalance = data["imbalance"] and [PriceSeries.from_json(data["imbalance"][k]) for k in ("up", "down")]
    return Scenario(
        name=data["name"],
        plant=plant_from_dict(data["plant"]),
        prices=PriceSeries.from_json(data["prices"]),
        date=dt.date.fromisoformat(data["date"]),
        prices_name=str(data["prices_name"]),
        tariff=_TARIFF.validate_python(data["tariff"]),
        changes=_CHANGES.validate_python(data["changes"]),
        reserve=ReserveSettings.from_json(data["reserve"]),
        rewards=PriceSeries.from_json(data["rewards"]) if data["rewards"] else None,
        imbalance=ImbalancePrices(*imbalance) if imbalance else None,
        contracts=Contracts.from_json(data["contracts"]),
        effort=data["effort"],
        solver=data["solver"],
        days=1 if data["format"] == FORMAT else data["days"],
        bill=bill_from_dict(data["bill"]) if data["format"] == BILL_FORMAT else None,
    )


def _with_results(scenario: Scenario, data: Mapping[str, Any]) -> Scenario:
    if data["day_result"] is None:
        return scenario
    day = DayAheadResult.from_json(data["day_result"])
    reserve = None if data["reserve_result"] is None else ReserveResult.from_json(data["reserve_result"])
    fits = (day.plant, day.prices) == (fit_melts(scenario.plant), scenario.day_prices())
    fits &= day.bill == scenario.day_bill()
    if fits and reserve is not None:
        fits = reserve.settings == scenario.reserve_settings()
        fits &= (reserve.day.plant, reserve.day.prices, reserve.day.bill) == (day.plant, day.prices, day.bill)
    if not fits:
        raise InputError("The results in the scenario file do not belong to its inputs.")
    return scenario.with_results(day, reserve)
