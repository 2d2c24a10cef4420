"""A scenario's file as a document, and the upgrades of its earlier formats."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer, PlainValidator

from dsm_core.bill import Bill, bill_from_dict, bill_to_dict
from dsm_core.documents import Format, Keys
from dsm_core.errors import InputError
from dsm_core.plant import Plant, plant_to_dict, stored_plant
from dsm_core.prices import ImbalancePrices, PriceChange, PriceSeries, Tariff
from dsm_core.reserve import ReserveSettings
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.validation import validated

KIND = "foundry-dsm scenario"

StoredBill = Annotated[Bill, PlainValidator(bill_from_dict), PlainSerializer(bill_to_dict)]
StoredPrices = Annotated[
    PriceSeries, PlainValidator(PriceSeries.from_json), PlainSerializer(PriceSeries.to_json)
]


class _UpAndDown(BaseModel):
    up: StoredPrices
    down: StoredPrices


StoredImbalance = Annotated[
    ImbalancePrices,
    PlainValidator(lambda data: ImbalancePrices(**dict(validated(_UpAndDown, data, "imbalance prices")))),
    PlainSerializer(lambda prices: {"up": prices.up.to_json(), "down": prices.down.to_json()}),
]


class ScenarioFile(BaseModel):
    """The fields of a `Scenario` as entered, its what-ifs, and its results as plain data."""

    name: str
    date: dt.date
    days: int = 1
    effort: str
    solver: str
    what_ifs: dict[str, float] = {}
    plant: Annotated[Plant, PlainValidator(stored_plant), PlainSerializer(plant_to_dict)]
    bill: StoredBill | None = None
    tariff: Tariff | None
    changes: tuple[PriceChange, ...]
    contracts: Annotated[Contracts, PlainValidator(Contracts.from_json), PlainSerializer(Contracts.to_json)]
    reserve: Annotated[
        ReserveSettings, PlainValidator(ReserveSettings.from_json), PlainSerializer(ReserveSettings.to_json)
    ]
    prices_name: str
    prices: StoredPrices
    rewards: StoredPrices | None
    imbalance: StoredImbalance | None
    day_result: Any
    reserve_result: Any


def _with_what_ifs(keys: Keys) -> Keys:
    """Until format 3, the sliders for price level and spread wrote the first of the `changes`."""
    changes, what_ifs = list(keys["changes"]), {}
    for kind in ("level", "spread"):
        if changes and changes[0]["kind"] == kind and not changes[0].get("add_eur_mwh"):
            percent = round(100 * changes[0]["factor"], 6)
            if percent / 100 == changes[0]["factor"]:  # else the stored results would no longer fit exactly
                what_ifs[f"price_{kind}"] = percent
                del changes[0]
    return keys | {"changes": changes, "what_ifs": what_ifs}


FORMAT = Format("scenario", 4, upgrades={3: _with_what_ifs})


def check_kind(data: Any) -> None:
    """Raises `InputError` unless `data` is a scenario in a format that this version reads."""
    if not isinstance(data, Mapping) or data.get("kind") != KIND:
        raise InputError("This is no scenario file; choose one that was saved on the Scenarios page.")
    FORMAT.upgraded(data)
