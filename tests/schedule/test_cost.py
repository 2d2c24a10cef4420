import numpy as np
import pytest

from dsm_core.errors import InputError
from dsm_core.schedule import baseline_kw, buffer_t, costs, holding_kw
from tests.plants import furnace, line, make_plant, make_schedule


def test_costs_by_hand():
    plant = make_plant(lines=[line(buffer_start_t=10, holding_kw_per_t=5)], step_minutes=30)
    schedule = make_schedule(plant, F1=[2, [1000, 600, 400], 1])
    prices = np.where(np.arange(48) < 4, -10.0, 50.0)
    result = costs(plant, schedule, prices)
    holding_mwh = (5 * 50 + 43 * 70) / 2000
    assert result.energy_mwh == pytest.approx(1 + holding_mwh)
    assert result.cost_eur == pytest.approx(-10 * 0.9 + 50 * (0.2 + holding_mwh - 0.1))
    assert result.efr_eur_mwh == pytest.approx(result.cost_eur / result.energy_mwh)
    assert (result.peak_kw, result.peak_melting_kw, result.tonnes, result.buffer_change_t) == (
        850,
        1000,
        4,
        4,
    )
    assert baseline_kw(plant, schedule)[:4].tolist() == [0, 800, 200, 0]


def test_the_level_counts_arrivals_at_a_step_and_casting_before_it():
    plant = make_plant(lines=[line(t_per_hour=1, ladle_travel_minutes=5)])
    assert buffer_t(plant, make_schedule(plant, F1=[1, [1000], 1]), "A")[:5] == pytest.approx(
        [100, 99, 98, 101, 100]
    )


@pytest.mark.parametrize(("date", "steps"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_a_clock_change_day_casts_the_usual_tonnage(date, steps):
    plant = make_plant(lines=[line(t_per_hour=1)])
    result = costs(plant, make_schedule(plant, date, F1=[1, [1000], 1]), np.ones(steps))
    assert result.buffer_change_t == pytest.approx(4 - 24)


def test_a_schedule_of_one_line_leaves_out_the_others():
    lines = [line(holding_kw_per_t=1), line("B", holding_kw_per_t=2)]
    plant = make_plant(furnaces=[furnace(), furnace("F2", line="B")], lines=lines)
    both, only_b = (
        make_schedule(plant, **dict.fromkeys(names, (1, [1000], 1))) for names in (["F1", "F2"], ["F2"])
    )
    assert (holding_kw(plant, both)[0], holding_kw(plant, only_b)[0]) == (300, 200)
    assert costs(plant, only_b, np.ones(24)) == costs(plant, both, np.ones(24), "B")


def test_prices_must_cover_the_day():
    plant = make_plant()
    with pytest.raises(InputError, match="24 prices"):
        costs(plant, make_schedule(plant, F1=[1, [1000], 1]), np.ones(23))
