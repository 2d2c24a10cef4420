"""Programs that follow the manual of 8e556f6 keep working: its names, members and flags. Nothing solves."""

import dataclasses
import inspect
from importlib import import_module

import pytest
import typer.main

from dsm_core import cli

# By module: each name, as a call where the manual shows one. "x=" is given by keyword.
NAMES = {
    "": """
        read_plant(path) sample_plant(name) fit_melts(plant,refit=) Plant read_prices(path,zone=)
        sample_prices() PriceSeries DayPrices Bill(other_load_kw=,peak_charges=) read_bill(path)
        read_meter(path,quantity,unit=) Year(scenario) run_year(year) DayAheadResult
        schedule_day(plant,prices,effort=,solver=,threads=,progress=,ahead=,state=,mct_state=,bill=)
        schedule_reserve(day,settings) ReserveResult Market market_preset(name) read_market(path)
        ReserveSettings(market=,reward_eur_mw_h=,call_probability=,imbalance=,day_after=,readiness=)
        ReserveSettings(calls_per_day=,hours_between_calls=,bid_share=,aggregator_share=,accepted_share=)
        ReserveSettings(energy_premium_eur_mwh=) Imbalance(band=,one_price=,up=,down=)
        DayAfter(melts=,price_eur_mwh=,max_kwh=) Readiness(floor_weight,margin) shift_sheet(plan)
        replan(plan,at,events) Events(out_of_service=,late=,furnaces=,buffer_t=,casting=,prices=)
        stress_test(day,disturbances,runs=) Disturbances(delay_minutes=) sample_scenario(name)
        Scenario(name,plant,prices,date,days=) Sweep(scenario,vary) run_sweep(sweep,runner)
        Backtest(scenario,first,last) run_backtest(backtest,runner) Runner(workers=,cluster=)
        check_schedule(plant,schedule) check_result(data,plant) DsmError InputError NoScheduleError""",
    ".clock": "DayGrid(date,timezone,minutes)",
    ".errors": "NoScheduleError",
    ".plant": """fit_melts plant_from_dict(data) plant_to_dict(plant) plant_to_toml(plant) sample_plant
        rounding_notes(plant)""",
    ".prices": """SAMPLE_PRICES TARIFF_PRESETS read_prices read_rewards(path) sample_prices DayPrices
        read_imbalance(path,column=,down_column=) download_prices(service,zone,first,last,refresh=)
        ChoiceError FlatTariff TimeOfUseTariff Fee(price_eur_mwh=,rates=) HourlyMean Level Spread(factor=)
        Rate(start=,end=,days=,price_eur_mwh=) Spike(start=,end=,price_eur_mwh=) SetPrice
        apply_changes(day,changes) move_prices(day,date)""",
    ".schedule": "State cold_state(plant) state_at(plant,schedule,step)",
    ".day_ahead": "schedule_day",
    ".reserve": """ReserveSettings aggregate(settings,blocks,capacity) block_rewards supply_curve(result)
        compare_markets(day,settings) schedule_reserves(day,settings)""",
    ".floor": "Found Casting plan_from",
    ".studies": "Contracts ScenarioStore(folder) sample_scenario stream_sweep",
    ".studies.compare": "differences(scenarios) key_figures(scenarios)",
    ".exports": """summarise(day,reserve,contracts=) html_report(day,reserve,contracts=,studies=)
        workbook(day,reserve,contracts=) to_csv(table,decimal_comma=) labelled(table) day_tables(day)
        melt_plan(day) energy_to_buy(day) power_steps(day) bid_table(reserve) capacity_table(reserve)
        contingency_plans(reserve,line,interval) sheet_table(sheet) summarise_study(result)
        study_tables(result) study_workbook(result) study_report(result)""",
    ".charts": """plant_diagram week_chart price_range_chart day_prices_chart overview_chart
        schedule_chart(day) energy_profiles_chart gantt_chart corridor_chart capacity_chart min_price_chart
        solve_time_chart plan_chart supply_chart net_gain_chart compare_chart compare_bids_chart site_chart
        meter_chart duration_chart year_steps_chart year_curve_chart worth_chart sweep_chart heat_map
        tornado_chart sweep_bids_chart sweep_min_price_chart cumulative_chart calendar_chart contracts_chart
        show_day(figure,grid,date)""",
}
MEMBERS = {
    ":DayAheadResult": """schedule mct costs mct_costs cost_eur saving_eur settled mct_settled total_eur grid
        bound_eur gap_eur notes first_state last_state mct_last_state stock_eur to_json from_json""",
    ":ReserveResult": """day cheapest bids bids_without_daf baseline_kw capacity_kw min_price_eur_mw_h answers
        revenue_eur call_cost_eur readiness_cost_eur net_gain_eur aggregator_eur repriced can_reprice
        aggregation failed notes past_midnight to_json from_json""",
    ":PriceSeries": "day days reading",
    ":DayPrices": "of joined split mean_eur_mwh on_grid",
    ":Bill": "changed site_load",
    ":Market": "changed blocks",
    ":ReserveSettings": "changed",
    ":Scenario": "changed plant day_prices prices_ahead with_results changes bill reserve effort",
    ":Backtest": "stream",
    ".prices:Fee": "doubts",
    ".studies:ScenarioStore": "save open entries",
    ".studies:SweepResult": "table bids swings points best scenario to_json",
    ".studies:BacktestResult": "days weeks contracts skipped totals bill to_json",
    ".studies:YearResult": "steps saving_eur range_eur best_peak_kw table curve peaks_to_hold",
}

PLANT = "plant fit"
SOLVE = "effort time-limit solver threads"
READING = """zone download tariff fee hourly-mean timezone column time-column series sheet unit exchange-rate
    resolution-minutes date-order decimal time-marks file-timezone"""
BILL = """bill site-load generation co2 includes-melt-shop excludes-melt-shop site-load-option
    generation-option co2-option fill-gaps"""
RESERVE = """market block-hours sustain-minutes reward reward-file reward-column reward-option
    imbalance-option aggregator-share accepted-share energy-premium bid-share probability imbalance-band
    one-price imbalance-file up-column down-column no-daf daf-melts daf-price daf-max-kwh readiness
    floor-weight margin-t calls-per-day hours-between-calls"""
INPUTS = f"{PLANT} prices {READING} {BILL} json"
STUDY = f"{INPUTS} {RESERVE} effort solver scenario reserve out overwrite"
FLAGS = {
    "app": "port no-browser",
    "prices": f"date {READING} json",
    "meter": "date timezone json",
    "schedule": f"{INPUTS} {SOLVE} date days stages",
    "reserve": f"{INPUTS} {SOLVE} {RESERVE} date stages supply plans",
    "best-market": f"{INPUTS} {SOLVE} {RESERVE} date",
    "sheet": "out panel-kw",
    "replan": "at out-of-service late furnace buffer casting prices plant json",
    "stress": "delay energy-error replan runs seed margins",
    "year": f"{STUDY} from to every-day disturbed workers cluster fresh",
    "backtest": f"{STUDY} from to forecast flat-price workers cluster fresh",
    "sweep": f"{STUDY} date days vary tornado peak-charge workers cluster fresh",
    "report": f"{STUDY} date days flat-price table decimal-comma",
    "markets": "",
    "check": f"{PLANT} {BILL} market json",
}


@pytest.mark.parametrize("module", NAMES)
def test_every_name_takes_the_call_that_the_manual_shows(module):
    for entry in NAMES[module].split():
        name, is_call, arguments = entry.removesuffix(")").partition("(")
        thing, given = getattr(import_module(f"dsm_core{module}"), name), filter(None, arguments.split(","))
        if is_call:
            keywords = {word[:-1]: None for word in arguments.split(",") if word.endswith("=")}
            inspect.signature(thing).bind(*(word for word in given if not word.endswith("=")), **keywords)


@pytest.mark.parametrize("path", MEMBERS)
def test_every_class_keeps_its_members(path):
    module, _, name = path.partition(":")
    kind = getattr(import_module(f"dsm_core{module}"), name)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    assert not set(MEMBERS[path].split()) - {*dir(kind), *fields, *getattr(kind, "model_fields", ())}


def test_every_command_keeps_its_flags():
    commands = typer.main.get_command(cli.commands).commands
    for name, flags in FLAGS.items():
        now = {flag for item in commands[name].params for flag in (*item.opts, *item.secondary_opts)}
        assert not {f"--{flag}" for flag in flags.split()} - now, name
