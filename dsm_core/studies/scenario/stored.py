"""A scenario's fields as JSON data, in each version of the format."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dsm_core.bill import Bill, bill_from_dict, bill_to_dict
from dsm_core.errors import InputError
from dsm_core.plant import plant_from_dict, plant_to_dict
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries, Tariff
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.scenario.contracts import Contracts

FORMAT = 1
SEVERAL_DAYS_FORMAT = 2  # adds `days`; one day is still written as format 1
BILL_FORMAT = 3  # adds `bill` to format 2
KIND = "foundry-dsm scenario"

_TARIFF: TypeAdapter[Any] = TypeAdapter(Tariff | None)
_CHANGES: TypeAdapter[Any] = TypeAdapter(tuple[PriceChange, ...])


def check_kind(data: Any) -> None:
    """Raises `InputError` unless `data` is a scenario in a format that this version reads."""
    if not isinstance(data, Mapping) or data.get("kind") != KIND:
        raise InputError("This is no scenario file; choose one that was saved on the Scenarios page.")
    if data.get("format") not in (FORMAT, SEVERAL_DAYS_FORMAT, BILL_FORMAT):
        raise InputError(
            f"The scenario has format {data.get('format')!r:.20} and this version reads "
            f"{FORMAT} to {BILL_FORMAT}; update Foundry DSM."
        )


def fields_to_json(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's `fields`, by name, in the oldest format that holds them."""
    day, reserve, imbalance = fields["day_result"], fields["reserve_result"], fields["imbalance"]
    return {
        "kind": KIND,
        **_version(fields["days"], fields["bill"]),
        **{name: fields[name] for name in ("name", "effort", "solver", "prices_name")},
        "date": fields["date"].isoformat(),
        "plant": plant_to_dict(fields["plant"]),
        "tariff": _TARIFF.dump_python(fields["tariff"], mode="json"),
        "changes": _CHANGES.dump_python(fields["changes"], mode="json"),
        **{name: fields[name].to_json() for name in ("reserve", "contracts", "prices")},
        "rewards": fields["rewards"] and fields["rewards"].to_json(),
        "imbalance": imbalance and {"up": imbalance.up.to_json(), "down": imbalance.down.to_json()},
        "day_result": day and day.to_json(),
        "reserve_result": reserve and reserve.to_json(compact=True),
    }


def _version(days: int, bill: Bill | None) -> dict[str, Any]:
    if bill:
        return {"format": BILL_FORMAT, "days": days, "bill": bill_to_dict(bill)}
    return {"format": FORMAT} if days == 1 else {"format": SEVERAL_DAYS_FORMAT, "days": days}


@contextmanager
def damage_as_input_error() -> Iterator[None]:
    """Whatever damaged data raises within the block becomes an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except ValidationError as error:
        raise InputError(
            f"The scenario's tariff or price changes are damaged: {error.errors()[0]['msg']}."
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The scenario file is damaged at {error!s:.200}. Use another copy.") from None


def inputs_from_json(data: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's fields, by name, without its results."""
    imbalance = data["imbalance"] and [PriceSeries.from_json(data["imbalance"][k]) for k in ("up", "down")]
    return {
        "name": data["name"],
        "plant": plant_from_dict(data["plant"]),
        "prices": PriceSeries.from_json(data["prices"]),
        "date": dt.date.fromisoformat(data["date"]),
        "prices_name": str(data["prices_name"]),
        "tariff": _TARIFF.validate_python(data["tariff"]),
        "changes": _CHANGES.validate_python(data["changes"]),
        "reserve": ReserveSettings.from_json(data["reserve"]),
        "rewards": PriceSeries.from_json(data["rewards"]) if data["rewards"] else None,
        "imbalance": ImbalancePrices(*imbalance) if imbalance else None,
        "contracts": Contracts.from_json(data["contracts"]),
        "effort": data["effort"],
        "solver": data["solver"],
        "days": 1 if data["format"] == FORMAT else data["days"],
        "bill": bill_from_dict(data["bill"]) if data["format"] == BILL_FORMAT else None,
    }
