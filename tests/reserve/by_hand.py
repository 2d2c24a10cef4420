"""A reserve result written out by hand: two lines that each melt 4 MWh at 1 MW, in steps of an hour."""

from dsm_core.planning import Plan
from dsm_core.plant import fit_melts
from dsm_core.prices import DayPrices
from dsm_core.reserve import Contingency, IntervalAnswer, ReserveResult, ReserveSettings
from dsm_core.schedule import imbalance_cost_eur, shifted_kwh
from tests.plants import furnace, grid_of, heat, line, make_plant, make_schedule, tap, wait

FULL = [1000] * 4
# By furnace and hour of the call: the kW shed, and the powers of the melt.
PLANS = {
    "F1": {
        8: (1000, [0, 0, *FULL]),
        9: (1000, [1000, 0, 0, 1000, 1000, 1000]),
        10: (1000, [1000, 1000, 0, 0, 1000, 1000]),
        11: (1000, [1000, 1000, 1000, 0, 1000]),
    },
    "F2": {20: (1000, [1000, 1000, 0, 0, 1000, 700])},  # cut by midnight
}
WITHOUT_DAF = {"F1": {}, "F2": {20: (500, [1000, 1000, 500, 500, 1000])}}


def plant_by_hand(**keys):
    furnaces = [
        furnace(name, line=line_name, start_stage="loading") for name, line_name in (("F1", "A"), ("F2", "B"))
    ]
    return make_plant([wait(), heat(energy_kwh=4000), tap()], furnaces, [line("A"), line("B")], **keys)


def result_by_hand(**keys):
    plant, settings = fit_melts(plant_by_hand()), ReserveSettings(**{"market": "dk1-2016"} | keys)
    grid = grid_of(plant)
    prices = DayPrices.of(grid.date, grid.timezone, [20] * 8 + [30] * 16)
    ready, cheap = (make_schedule(plant, F1=[hours, FULL, 1], F2=[18, FULL, 1]) for hours in (8, 7))
    day, cheapest = (Plan(plant, prices, each, ready, None, "quick", "highs", 0) for each in (ready, cheap))
    blocks, imbalance = settings.market.blocks(grid, 60), settings.imbalance.prices(prices, 60)

    def contingency(item, hour, kw, melt_kw):
        loading = ready.furnaces[item.name].stages[0].end
        stages = [loading, melt_kw, 1][: 3 if loading + len(melt_kw) < 24 else 2]
        plan, call = make_schedule(plant, **{item.name: stages}), blocks.call_for(item.line, hour)
        kwh = shifted_kwh(plant, plan)
        return Contingency(
            call, kw, imbalance_cost_eur(plant, ready, plan, call, *imbalance) + kwh / 10, kwh, plan
        )

    def answer(item, hour):
        if hour not in PLANS[item.name]:
            return IntervalAnswer(None, None, "failed" if (item.line, hour) == ("B", 19) else "idle", 0.1)
        plan = contingency(item, hour, *PLANS[item.name][hour])
        plain = WITHOUT_DAF[item.name].get(hour)
        return IntervalAnswer(plan, contingency(item, hour, *plain) if plain else plan, "baseline", 0.1)

    answers = {item.line: tuple(answer(item, hour) for hour in range(24)) for item in plant.furnaces}
    return ReserveResult(cheapest, day, settings, answers, {"A": (0, 0, 1000, 0, 0, 0)}, {"A": (0,) * 6}, 1.5)
