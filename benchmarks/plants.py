"""Synthetic plants, other than the samples, on which the method is measured."""

from dsm_core.plant import Plant, plant_from_dict, plant_to_dict, sample_plant


def small_furnace_plant() -> Plant:
    """Unlike the reference: 3-tonne furnaces with a dozen melts each, and little room to move them.

    Four furnaces take about 81 MWh a day from two power units that could give 115, so 70 %.
    The buffer has 7 t between its limits, which lasts 70 minutes.
    """
    heat = {"kind": "energy", "min_kw": 300, "max_kw": 2400}
    tap = {"kind": "tap", "tonnes": 1.5, "min_minutes": 5}
    stages = [
        {"name": "loading", "kind": "time", "min_minutes": 10},
        {"name": "melting", **heat, "energy_kwh": 1480, "loss_kw": 60, "max_minutes": 90}
        | {"ramp": {"start_kw": 900, "kw_per_minute": 150}},
        {"name": "analysis", "kind": "time", "min_minutes": 5, "max_minutes": 30, "loss_kw": 80},
        {"name": "overheating", **heat, "energy_kwh": 150, "loss_kw": 90, "max_minutes": 20},
        {"name": "tapping 1", **tap, "max_minutes": 30}
        | {"reheat": {"after_minutes": 15, "kwh": 20, "max_kw": 400}},
        {"name": "tapping 2", **tap, "max_minutes": 10},
    ]
    line = {
        "name": "A",
        "buffer_min_t": 2,
        "buffer_max_t": 9,
        "buffer_start_t": 4.5,
        "holding_kw_per_t": 10,
        "ladles": 2,
        "ladle_travel_minutes": 5,
        "ladle_round_trip_minutes": 10,
        "casting": [{"from": "00:00", "t_per_hour": 6}],
    }
    starts = [("PU1", "tapping 1"), ("PU1", "melting"), ("PU2", "analysis"), ("PU2", "loading")]
    return plant_from_dict(
        {
            "format": 1,
            "name": "Small furnaces",
            "synthetic": True,
            "timezone": "Europe/Copenhagen",
            "recipes": [{"name": "ductile iron 3 t", "stages": stages}],
            "power_units": [{"name": name, "max_kw": 2400} for name in ("PU1", "PU2")],
            "lines": [line],
            "furnaces": [
                {"name": f"F{number}", "line": "A", "power_unit": unit, "start_stage": stage}
                | {"recipe": "ductile iron 3 t", "melts": 12}
                for number, (unit, stage) in enumerate(starts, 1)
            ],
        }
    )


def reference_copies(lines: int, **keys: object) -> Plant:
    """The reference plant's two lines, repeated; `keys` are set at the top level."""
    data = plant_to_dict(sample_plant())
    for part in ("lines", "power_units", "furnaces"):
        data[part] = [
            item | {key: f"{item[key]}-{copy}" for key in ("name", "line", "power_unit") if key in item}
            for copy in range(lines // 2)
            for item in data[part]
        ]
    return plant_from_dict(data | keys)


def one_long_line() -> Plant:
    """The reference plant's eight furnaces on a single line of twice the size."""
    data = plant_to_dict(sample_plant())
    doubled = {
        key: 2 * data["lines"][0][key] for key in ("buffer_min_t", "buffer_max_t", "buffer_start_t", "ladles")
    }
    data["lines"] = [data["lines"][0] | doubled | {"casting": [{"from": "00:00", "t_per_hour": 24}]}]
    data["furnaces"] = [furnace | {"line": "A"} for furnace in data["furnaces"]]
    return plant_from_dict(data)
