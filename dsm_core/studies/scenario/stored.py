"""A scenario's fields as JSON data, in each version of the format."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import TypeAdapter

from dsm_core.bill import bill_from_dict, bill_to_dict
from dsm_core.errors import InputError
from dsm_core.plant import plant_to_dict, stored_plant
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries, Tariff
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.validation import validated

FORMAT = 4  # 2 added `days`, 3 `bill`, and 4 `what_ifs`
KIND = "foundry-dsm scenario"

_TARIFF: TypeAdapter[Any] = TypeAdapter(Tariff | None)
_CHANGES: TypeAdapter[Any] = TypeAdapter(tuple[PriceChange, ...])


def check_kind(data: Any) -> None:
    """Raises `InputError` unless `data` is a scenario in a format that this version reads."""
    if not isinstance(data, Mapping) or data.get("kind") != KIND:
        raise InputError("This is no scenario file; choose one that was saved on the Scenarios page.")
    if data.get("format") not in range(1, FORMAT + 1):
        raise InputError(
            f"The scenario has format {data.get('format')!r:.20} and this version reads "
            f"1 to {FORMAT}; update Foundry DSM."
        )


def fields_to_json(fields: Mapping[str, Any], what_ifs: Mapping[str, float]) -> dict[str, Any]:
    """A scenario's `fields` as entered, by name, and the what-ifs that are laid over them."""
    day, reserve, imbalance = fields["day_result"], fields["reserve_result"], fields["imbalance"]
    return {
        "kind": KIND,
        "format": FORMAT,
        "what_ifs": dict(what_ifs),
        "bill": fields["bill"] and bill_to_dict(fields["bill"]),
        **{name: fields[name] for name in ("name", "days", "effort", "solver", "prices_name")},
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


@contextmanager
def damage_as_input_error() -> Iterator[None]:
    """Whatever damaged data raises within the block becomes an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"The scenario file is damaged at {error!s:.200}. Use another copy.") from None


def inputs_from_json(data: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, float]]:
    """A scenario's fields as entered, by name and without its results; and its what-ifs."""
    data = _upgraded(data)
    imbalance = data["imbalance"] and [PriceSeries.from_json(data["imbalance"][k]) for k in ("up", "down")]
    inputs = {
        "name": data["name"],
        "plant": stored_plant(data["plant"]),
        "prices": PriceSeries.from_json(data["prices"]),
        "date": dt.date.fromisoformat(data["date"]),
        "prices_name": str(data["prices_name"]),
        "tariff": validated(Tariff | None, data["tariff"], "scenario's tariff"),
        "changes": validated(tuple[PriceChange, ...], data["changes"], "scenario's price changes"),
        "reserve": ReserveSettings.from_json(data["reserve"]),
        "rewards": PriceSeries.from_json(data["rewards"]) if data["rewards"] else None,
        "imbalance": ImbalancePrices(*imbalance) if imbalance else None,
        "contracts": Contracts.from_json(data["contracts"]),
        "effort": data["effort"],
        "solver": data["solver"],
        "days": data["days"],
        "bill": bill_from_dict(data["bill"]) if data["bill"] else None,
    }
    return inputs, dict(data["what_ifs"])


def _upgraded(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """Before format 4, the sliders for price level and spread wrote the first of the `changes`."""
    if data["format"] == FORMAT:
        return data
    changes, what_ifs = list(data["changes"]), {}
    for kind in ("level", "spread"):
        if changes and changes[0]["kind"] == kind and not changes[0].get("add_eur_mwh"):
            percent = round(100 * changes[0]["factor"], 6)
            if percent / 100 == changes[0]["factor"]:  # else the stored results would no longer fit exactly
                what_ifs[f"price_{kind}"] = percent
                del changes[0]
    days, bill = data["days"] if data["format"] > 1 else 1, data["bill"] if data["format"] > 2 else None
    return {**data, "days": days, "bill": bill, "changes": changes, "what_ifs": what_ifs}
