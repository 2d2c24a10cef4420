import datetime as dt

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.reserve import MARKETS, Market, market_preset, read_market
from dsm_core.schedule import Call

DK1 = market_preset("dk1-2016")
MARCH, OCTOBER = "2016-03-27", "2016-10-30"


def blocks_of(block_hours, date="2016-09-06", baseline_minutes=15, timezone="Europe/Copenhagen", **keys):
    grid = DayGrid(dt.date.fromisoformat(date), timezone, 5)
    return DK1.changed(block_hours=block_hours, **keys).blocks(grid, baseline_minutes)


@pytest.mark.parametrize(
    ("block_hours", "date", "hours"),
    [
        (4, "2016-09-06", [4] * 6),
        (4, MARCH, [3] + [4] * 5),
        (4, OCTOBER, [5] + [4] * 5),
        (2, MARCH, [2, 1] + [2] * 10),
        (2, OCTOBER, [2, 3] + [2] * 10),
        (1, MARCH, [1] * 23),
        (1, OCTOBER, [1] * 25),
        (0.5, OCTOBER, [0.5] * 50),
        (24, OCTOBER, [25]),
    ],
)
def test_blocks_go_by_the_wall_clock(block_hours, date, hours):
    blocks = blocks_of(block_hours, date)
    assert blocks.hours.tolist() == hours
    assert (np.bincount(blocks.block_of_interval) / 4).tolist() == hours
    assert [span / dt.timedelta(hours=1) for span in np.diff(blocks.times)] == hours


def test_the_repeated_hour_is_told_apart():
    assert blocks_of(1, OCTOBER).labels[2:4] == ("02:00-02:00 (2nd)", "02:00 (2nd)-03:00")


def test_a_call_reaches_one_interval_past_the_sustain_time_but_not_past_its_block():
    assert blocks_of(4).call_for("A", 3) == Call("A", 9, 15)
    assert blocks_of(4).call_for("A", 15) == Call("A", 45, 48)
    assert blocks_of(4, OCTOBER).call_for("A", 15) == Call("A", 45, 51)
    assert blocks_of(1, sustain_minutes=20, basis="step").call_for("B", 0) == Call("B", 0, 9, "step")


@pytest.mark.parametrize("block_hours", [5, 7, 0.7, 0, -4, 48, 1e-9, float("nan")])
def test_a_block_must_divide_the_day(block_hours):
    with pytest.raises(InputError, match=r"block_hours|do not divide the day"):
        DK1.changed(block_hours=block_hours)


def test_a_block_must_fit_the_baseline_intervals():
    with pytest.raises(InputError, match="baseline intervals of 60 minutes"):
        blocks_of(1.5, baseline_minutes=60)


def test_sizes_are_rounded_down_and_limited():
    capacity_mw = [0.29, 0.3, 0.39, 2.9999999, 2.99999, 7, -1]
    assert DK1.biddable_mw(capacity_mw).tolist() == [0, 0.3, 0.3, 3, 2.9, 5, 0]
    assert DK1.changed(step_mw=2, min_mw=1).biddable_mw([1.5, 9]).tolist() == [0, 4]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", MARKETS)
def test_a_preset_reads_back_from_its_file(name, encoding, tmp_path):
    path = tmp_path / "market.toml"
    path.write_bytes(MARKETS[name].to_toml().replace("\n", "\r\n").encode(encoding))
    assert read_market(path) == MARKETS[name]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "block_hours is missing"),
        (b"block_hours = 1\nmin_w = 1", "did you mean 'min_mw'"),
        (b"block_hours = 1\nstep_mw = 0", "step_mw must be at least 0.001, not 0"),
        (b"block_hours = 1\nmin_mw = 2\nmax_mw = 1", "raise max_mw"),
        (b"block_hours = 1,5", "not valid TOML"),
        (b"format = 2\nblock_hours = 1", "format 2"),
        (b"[[markets]]\nblock_hours = 1\n[[markets]]\nblock_hours = 2", "describes 2 markets"),
        (b"#" * 200_000, "over the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_market_file_is_explained(content, message):
    with pytest.raises(InputError, match=message):
        read_market(content)


def test_a_misspelt_preset_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'dk1-2016'"):
        market_preset("dk1")
    assert Market(block_hours=1).name == "custom"
