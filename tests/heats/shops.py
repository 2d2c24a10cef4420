"""Small jobbing shops, whose answers can be worked by hand."""

import datetime as dt

from dsm_core.clock import DayGrid
from dsm_core.plant import plant_from_dict, with_heats
from dsm_core.prices import DayPrices

MONDAY, ZONE = dt.date(2025, 2, 10), "Europe/Copenhagen"
GRID = DayGrid(MONDAY, ZONE, 60)


def shop(*heats, furnaces=1, furnace=None, **keys):
    """Steps of an hour. A heat of 1 t melts for one hour at 1,000 kW, and is poured in the next."""
    stages = [
        {"name": "melting", "kind": "energy", "energy_kwh": 1000, "max_kw": 1200, "max_minutes": 60},
        {"name": "pouring", "kind": "tap", "tonnes": 1, "min_minutes": 60, "max_minutes": 60},
    ]
    data = {
        "format": 3,
        "name": "Shop",
        "timezone": ZONE,
        "step_minutes": 60,
        "baseline_minutes": 60,
        "safety_minutes": 0,
        "shifts": [{"days": "mon-fri", "from": "06:00", "to": "16:00"}],
        "recipes": [{"name": "steel", "stages": stages}],
        "power_units": [{"name": "Supply", "max_kw": 1200, "switched": True}],
        "furnaces": [
            {"name": f"F{number + 1}", "power_unit": "Supply", "capacity_t": 1} | (furnace or {})
            for number in range(furnaces)
        ],
    }
    return with_heats(plant_from_dict(data | keys), heats)


def at(hour):
    return dt.datetime.combine(MONDAY, dt.time()) + dt.timedelta(hours=hour)


def heat(name, first_hour, last_hour, **keys):
    return {
        "name": name,
        "recipe": "steel",
        "tonnes": 1,
        "pour_from": at(first_hour),
        "pour_by": at(last_hour),
    } | keys


def prices(date=MONDAY, **by_hour):
    """100 EUR/MWh, but for hours given like h9=10."""
    return DayPrices.of(date, ZONE, [by_hour.get(f"h{hour}", 100) for hour in range(24)])
