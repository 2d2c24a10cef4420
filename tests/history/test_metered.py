"""A site's meter split into melts and the rest, and the plant as it really ran."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import InputError
from dsm_core.bill import Bill, MeltLog, Profile, site_by_minute
from dsm_core.bill.profile import MOST_KEPT_READINGS
from dsm_core.clock import DayGrid
from dsm_core.history import as_metered
from dsm_core.history.recipes import modelled_kwh_t, with_energy_times
from dsm_core.history.synthetic import synthetic_site
from dsm_core.notes import Kind, of_kind
from dsm_core.plant.on_grid import cast_t
from dsm_core.studies import sample_scenario
from tests.plants import changed

FIRST, LAST = dt.date(2025, 3, 3), dt.date(2025, 4, 13)
GRID = DayGrid(FIRST, "Europe/Copenhagen", 15, 42)
HOURS = np.arange(GRID.steps) / 4
OTHER_LOADS = {
    "steady": 600,
    "around the clock": 1200 + 100 * np.sin(HOURS / 3.8),
    "by day": np.where((HOURS % 24 > 7) & (HOURS % 24 < 16) & (HOURS % 168 < 120), 900.0, 150),
    "restless": np.random.default_rng(3).uniform(200, 450, GRID.steps),
}


def bill_of(site, *files, **more):
    own = {"furnace_load": site.furnaces, "melt_log": site.log}
    return Bill(
        **{"site_load": site.site, "includes_melt_shop": True} | {key: own[key] for key in files} | more
    )


def part(profile, keep=slice(None), times=1.0, later_s=0):
    start_s, end_s, values = profile.intervals()
    return Profile.of(start_s[keep] + later_s, end_s[keep] + later_s, values[keep] * times)


def tonnes(plant, grid=GRID):
    return cast_t(plant, plant.lines[0], grid).sum()


def doubts(metered):
    return " ".join(of_kind(metered.notes, Kind.DOUBT))


@pytest.mark.parametrize("kind", OTHER_LOADS)
@pytest.mark.parametrize("files", [(), ("furnace_load",), ("melt_log",)])
def test_the_rest_and_the_tonnes_are_the_true_ones(kind, files, plant):
    site = synthetic_site(plant, FIRST, 42, OTHER_LOADS[kind], seed=2)
    metered = as_metered(plant, bill_of(site, *files))
    rest_kw, melted_kwh = metered.split.rest_kw, site.log.amounts("kwh").sum()
    assert rest_kw.sum() / 4 == pytest.approx(site.other_kw.sum() / 4, abs=0.02 * melted_kwh)
    assert rest_kw.max() + metered.plant.safety_kw >= site.other_kw.max() - 1
    assert rest_kw.max() < site.other_kw.max() + 300
    assert tonnes(metered.plant) == pytest.approx(site.log.amounts("tonnes").sum(), rel=0.025)
    kwh_t = modelled_kwh_t(metered.plant, metered.plant.lines[0], GRID)
    assert kwh_t * tonnes(metered.plant) == pytest.approx(melted_kwh, rel=0.025)
    assert not doubts(metered)


def test_a_frugal_plant_file_gets_the_real_energy_and_a_boastful_one_the_real_tonnes(plant, site):
    right = as_metered(plant, bill_of(site, "melt_log")).plant
    more = sample_scenario("two_shift").with_what_ifs(casting_rate=120).plant
    for wrong in (with_energy_times(plant, 0.85), more):
        own = as_metered(wrong, bill_of(site, "melt_log")).plant
        assert tonnes(own) == pytest.approx(tonnes(right))
        assert own.recipes[0].stages[1].energy_kwh == pytest.approx(
            right.recipes[0].stages[1].energy_kwh, rel=0.01
        )


def test_no_what_if_changes_the_other_load(site):
    scenario = sample_scenario("two_shift").changed(bill=bill_of(site))
    day = DayGrid(FIRST, GRID.timezone, 15)
    loads = [
        site_by_minute(own.day_bill(), own.plant, day, np.zeros(96)).other_kw
        for own in (scenario, scenario.with_what_ifs(casting_rate=110, buffer=30, earlier_start=2))
    ]
    assert (loads[0] == loads[1]).all() and np.ptp(loads[0]) > 300


def test_a_day_without_melts_casts_nothing_and_a_melt_off_shift_stays_where_it_is(plant):
    idle = changed(plant, closed=[{"from": "2025-03-12", "to": "2025-03-12"}])
    site = synthetic_site(idle, FIRST, 42)
    metered = as_metered(plant, bill_of(site))
    assert tonnes(metered.plant, replace(GRID, date=dt.date(2025, 3, 12), days=1)) == 0
    fewer = as_metered(changed(plant, closed=[{"from": "2025-03-17", "to": "2025-03-21"}]), bill_of(site))
    assert "melted outside the plant's shifts, first on Monday 2025-03-17" in doubts(fewer)
    assert fewer.split.rest_kw.max() > 4000


def test_furnaces_that_never_pause_together_keep_the_plant_files_tonnes(plant, site):
    at_once = changed(plant, power_units=[{"name": "Supply", "max_kw": 8000}])
    start_s, end_s, kw = site.site.intervals()
    smooth = Profile.of(start_s, end_s, np.convolve(kw, np.ones(8) / 8, "same"))
    metered = as_metered(at_once, bill_of(site, site_load=smooth))
    assert "too few pauses" in doubts(metered)
    assert tonnes(metered.plant) == pytest.approx(tonnes(plant), rel=0.06)


def test_without_the_sites_meter(plant, site):
    by_log = as_metered(plant, Bill(melt_log=site.log))
    assert by_log.split is None and tonnes(by_log.plant) == pytest.approx(site.log.amounts("tonnes").sum())
    by_meter = as_metered(plant, Bill(furnace_load=site.furnaces, other_load_kw=500))
    assert by_meter.meter_kw(FIRST, LAST).max() == pytest.approx(4000 + 132 + 500)
    assert as_metered(plant, Bill(site_load=site.site, includes_melt_shop=False)) is None


def test_files_that_contradict_one_another_are_named(plant, site):
    year_s, week = 364 * 86400, dt.timedelta(days=364)
    later = [
        heat.model_copy(update={"start": heat.start + week, "end": heat.end + week})
        for heat in site.log.heats
    ]
    more = [heat.model_copy(update={"kwh": heat.kwh * 3}) for heat in site.log.heats]
    cases = {
        "furnaces' meter is above the site's": {"furnace_load": part(site.furnaces, times=4)},
        "is above the site's in": {"furnace_load": part(site.furnaces, later_s=3600)},
        "furnaces' meter runs from 2026-03-02.*same period": {
            "furnace_load": part(site.furnaces, later_s=year_s)
        },
        "melt log runs from 2026-03-02.*same period": {"melt_log": MeltLog(heats=later)},
        "more than the site's meter shows": {"melt_log": MeltLog(heats=more)},
        "should include the melt shop": {"site_load": part(site.site, times=0.001)},
    }
    for cause, files in cases.items():
        with pytest.raises(InputError, match=cause):
            as_metered(plant, bill_of(site, **files))


def test_a_file_of_a_part_of_the_time_is_named_and_used_for_that_part(plant, site):
    half = MeltLog(heats=[heat for heat in site.log.heats if heat.start.day < 22 and heat.start.month == 3])
    for files in ({"melt_log": half}, {"furnace_load": part(site.furnaces, slice(21 * 1440))}):
        metered = as_metered(plant, bill_of(site, **files))
        assert "that it lacks, melting is estimated" in doubts(metered)
        assert tonnes(metered.plant) == pytest.approx(site.log.amounts("tonnes").sum(), rel=0.02)


def test_heats_that_a_log_lacks_are_no_peaks_of_the_other_load(plant, site):
    for every, is_named in ((50, False), (5, True)):
        log = MeltLog(heats=[heat for at, heat in enumerate(site.log.heats, 1) if at % every])
        metered = as_metered(plant, bill_of(site, melt_log=log))
        assert metered.split.rest_kw.max() < (1800 if is_named else 900)
        assert ("heats that the log lacks" in doubts(metered)) == is_named


def test_a_gap_is_named_or_filled(plant, site):
    gappy = part(site.site, np.r_[0:800, 840 : GRID.steps])
    with pytest.raises(InputError, match="no readings for 10 hours, first at 2025-03-11 08:00"):
        as_metered(plant, bill_of(site, site_load=gappy)).meter_kw(FIRST, LAST)
    filled = as_metered(plant, bill_of(site, "furnace_load", site_load=gappy, fill_gaps=True))
    assert filled.meter_kw(FIRST, LAST).sum() == pytest.approx(15 * site.site.intervals()[2].sum(), rel=0.01)
    assert any("stands in" in note for note in filled.notes)


def test_a_bill_keeps_a_year_of_minutes_as_means_of_five():
    start_s = 1_735_686_000 + 60 * np.arange(MOST_KEPT_READINGS + 20)
    kept = Bill(furnace_load=Profile.of(start_s, start_s + 60, np.arange(len(start_s)) % 5)).furnace_load
    assert (kept.runs[0].minutes, set(kept.runs[0].values)) == (5, {2})


@pytest.mark.parametrize("files", [(), ("furnace_load",), ("melt_log",)])
def test_a_few_heats_on_a_saturday_are_made_within_the_shifts_and_set_no_peak(files, plant, site):
    slack = min(range(6), key=lambda week: site.site.intervals()[2][672 * week :][:668].sum())
    first = next(heat for heat in site.log.heats if (heat.start.date() - FIRST).days == 7 * slack)
    later = dt.timedelta(days=5)
    extra = first.model_copy(update={"start": first.start + later, "end": first.end + later})
    added_kw = np.zeros(15 * GRID.steps)
    added_kw[int(extra.start.timestamp() - GRID.time(0).timestamp()) // 60 :][:60] = first.kwh

    def plus(profile, minutes):
        start_s, end_s, kw = profile.intervals()
        return Profile.of(start_s, end_s, kw + added_kw.reshape(-1, minutes).mean(axis=1))

    log = MeltLog(heats=sorted([*site.log.heats, extra], key=lambda heat: heat.start))
    busier = site._replace(site=plus(site.site, 15), furnaces=plus(site.furnaces, 1), log=log)
    usual, metered = (as_metered(plant, bill_of(each, *files)) for each in (site, busier))
    assert metered.split.rest_kw.max() < 900 and not doubts(metered)
    assert tonnes(metered.plant) - tonnes(usual.plant) == pytest.approx(6.5, abs=1)
    assert any("Plans make those tonnes within the shifts" in note for note in metered.notes)
