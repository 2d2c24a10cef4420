"""Running a sweep: schedules first, then reserve, each shared among the points that it fits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from dsm_core.errors import InputError
from dsm_core.notes import gathered
from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.reserve import ReserveSettings
from dsm_core.schedule import furnaces_to_json
from dsm_core.studies.effort_guess import day_seconds, reserve_seconds
from dsm_core.studies.scenario import Scenario
from dsm_core.studies.sweep.pieces import plan_day, plan_reserves
from dsm_core.studies.sweep.result import SweepPoint, SweepResult, cause_of
from dsm_core.studies.sweep.sharing import (
    Sale,
    best_day,
    bids_from,
    no_tighter,
)
from dsm_core.studies.sweep.study import LIMITS, Sweep, Values
from dsm_core.studies.sweep.years import estimate_years, stream_years
from dsm_core.workers.keys import digest
from dsm_core.workers.piece import Piece
from dsm_core.workers.records import Record
from dsm_core.workers.runner import Estimate, Runner, Session

_NOT_COMPARED = ("supply", "earlier_start", "wider_windows")  # limits that `no_tighter` does not look at


@dataclass
class _Point:
    """A point while the sweep runs."""

    number: int | None  # None: solved only to know today's practice
    values: Values
    today: "_Point | None" = None  # where this point's limits differ: the same with the scenario's own
    scenario: Scenario | None = None
    piece: Piece | None = None
    level: float = 1.0  # its prices over the piece's
    settings: ReserveSettings | None = None
    day: Plan | None = None
    sale: Sale | None = None
    problem: str = ""

    @property
    def base(self) -> Plan | None:
        """The plan whose today's practice and price of stock this point is judged by.

        A plant with other limits has its own practice, whose luck with the prices would hide their effect.
        """
        return (self.today and self.today.day) or self.day


class _Group(NamedTuple):
    """Points whose reserve comes from one piece."""

    scenario: Scenario
    points: list[_Point]
    settings: list[ReserveSettings]


def run_sweep(study: Sweep, runner: Runner | None = None, *, progress: Progress = no_progress) -> SweepResult:
    """Solve every point of a sweep on `runner`, by default this computer, and return them all.

    A point without a schedule is marked with its cause, and the sweep goes on.
    """
    return SweepResult.of(study, stream_sweep(study, runner, progress=progress))


def stream_sweep(
    study: Sweep, runner: Runner | None = None, *, progress: Progress = no_progress
) -> Iterator[SweepPoint]:
    """Points as they come. A point comes again when it improves, and a last time marked `final`."""
    if study.year:
        yield from stream_years(study, runner, progress)
        return
    points, split = _prepare(study), 0.2 if study.reserve else 0.97
    with (runner or Runner()).session() as session:
        for point in _plan_days(points, session, part_of(progress, 0, split)):
            yield from _published([point])
        _share_days(study, points, part_of(progress, split, split))
        if study.reserve:
            for point in _plan_reserves(study, points, session, part_of(progress, split, 0.97)):
                yield from _published([point])
    for published in _published(points):
        yield replace(published, final=True, notes=gathered([session.records.problem]))


def estimate_sweep(study: Sweep, runner: Runner | None = None) -> Estimate | str:
    """How long a sweep will take, less what earlier runs have kept."""
    if study.year:
        return estimate_years(study, runner)
    runner, points = runner or Runner(), _prepare(study)
    pieces = _day_pieces(points)
    if not study.reserve:
        return runner.estimate(pieces)
    # The reserve pieces are named by their schedules, so only with those can their records be found.
    records = runner.records()
    if all(records.has(piece.key) for piece in pieces):
        for point in points:
            if point.piece and (record := records.take(point.piece.key)):
                _take_day(point, record)
        _share_days(study, points, no_progress)
        points = [point for point in points if point.day]
    return runner.estimate(pieces + [_reserve_piece(group) for group in _groups(points)])


def _prepare(study: Sweep) -> list[_Point]:
    points = [_Point(number, values) for number, values in enumerate(study.points)]
    todays: dict[str, _Point] = {}
    for point in points:
        if any(name in point.values for name in LIMITS):
            same = {name: value for name, value in point.values.items() if name not in LIMITS}
            point.today = todays.setdefault(digest(same), _Point(None, same))
    points = [*todays.values(), *points]
    for point in points:
        try:
            scenario = study.scenario_at(point.values)
            if study.reserve and point.number is not None:
                point.settings = scenario.reserve_settings()
                point.settings.check(scenario.plant, scenario.grid)
        except InputError as error:
            point.problem = cause_of(error)
            continue
        point.scenario = scenario
        # Prices times a positive factor have the same best schedule, so one solve serves every level.
        if point.values.get("price_level", 0) > 0 and _pays_market_prices_only(study.scenario, scenario):
            point.level = point.values["price_level"] / 100
            scenario = study.scenario_at({**point.values, "price_level": 100})
        args = (
            scenario.plant,
            scenario.day_prices(),
            scenario.prices_ahead(),
            scenario.day_bill(),
            scenario.effort,
            scenario.solver,
        )
        seconds = day_seconds(scenario.plant, scenario.effort, scenario.days)
        point.piece = Piece(scenario.day_key, plan_day, args, seconds)
    return points


def _pays_market_prices_only(scenario: Scenario, point: Scenario) -> bool:
    return point.bill is None and not scenario.without("price_level", "price_spread").changes


def _day_pieces(points: list[_Point]) -> list[Piece]:
    return list({point.piece.key: point.piece for point in points if point.piece}.values())


def _plan_days(points: list[_Point], session: Session, progress: Progress) -> Iterator[_Point]:
    yield from (point for point in points if point.problem)
    pieces = _day_pieces(points)
    for index, record in session.run(pieces, "schedules", progress):
        for point in points:
            if point.piece and point.piece.key == pieces[index].key:
                _take_day(point, record)
                yield point


def _take_day(point: _Point, record: Record) -> None:
    if "problem" in record:
        point.problem = record["problem"]
    elif point.scenario is not None:
        day = Plan.from_json(record)
        point.day = replace(
            day,
            prices=point.scenario.day_prices(),
            bound_eur=None if day.bound_eur is None else day.bound_eur * point.level,
            stock_price_eur_mwh=day.stock_price_eur_mwh * point.level,
        )


def _share_days(study: Sweep, points: list[_Point], progress: Progress) -> None:
    found = list({point.piece.key: point.day for point in points if point.piece and point.day}.values())
    # With shifts a borrowed plan ends with another stock, so the scenario itself keeps its own.
    best: dict[str, Plan | None] = {}
    for point in points if study.scenario.plant.shifts else ():
        if point.scenario and point.day and point.piece and point.piece.key == study.scenario.day_key:
            best[point.scenario.day_key] = point.day
    for point in points:
        if point.scenario is not None:
            progress("Offering each schedule to the other points", 0)
            if (key := point.scenario.day_key) not in best:
                stock_price_eur_mwh = point.base.stock_price_eur_mwh if point.base else 0.0
                own = point.day and replace(point.day, stock_price_eur_mwh=stock_price_eur_mwh)
                best[key] = best_day(point.scenario, own, found, stock_price_eur_mwh)
            if (day := best[key]) is not None:
                point.day, point.problem = day, ""


def _groups(points: list[_Point]) -> list[_Group]:
    alike: dict[str, _Group] = {}
    for point in points:
        if point.scenario and point.settings:
            key = digest(point.scenario.day_key, point.settings.without_pay().to_json())
            group = alike.setdefault(key, _Group(point.scenario, [], []))
            group.points.append(point)
            if point.settings not in group.settings:
                group.settings.append(point.settings)
    return list(alike.values())


def _reserve_piece(group: _Group) -> Piece:
    point = group.points[0]
    schedule = point.day and furnaces_to_json(point.day.schedule)
    key = digest(
        "reserve offers", group.scenario.day_key, schedule, [each.to_json() for each in group.settings]
    )
    seconds = reserve_seconds(group.scenario.plant, group.settings[0])
    return Piece(key, plan_reserves, (point.day, group.settings), seconds)


def _plan_reserves(
    study: Sweep, points: list[_Point], session: Session, progress: Progress
) -> Iterator[_Point]:
    points = [point for point in points if point.day]
    groups, offers = _groups(points), {}
    for index, record in session.run([_reserve_piece(group) for group in groups], "reserve runs", progress):
        offers[index] = record.get("offers", [])
        for point in groups[index].points:
            if "problem" in record:
                point.problem = point.problem or record["problem"]
            elif point.settings in groups[index].settings:
                _sell(study, point, [offers[index][groups[index].settings.index(point.settings)]])
                yield point
    for point in points:
        progress("Offering each point's plans to the others", 1)
        fitting = [index for index, group in enumerate(groups) if _fits(point, group.points[0])]
        own = point.settings and point.settings.to_json()
        _sell(
            study, point, [offer for index in fitting for offer in offers[index] if offer["settings"] == own]
        )


def _fits(point: _Point, other: _Point) -> bool:
    if not (point.day and point.settings and other.day and other.settings):
        return False
    if any(point.values.get(name) != other.values.get(name) for name in _NOT_COMPARED):
        return False
    if (point.day.prices, point.day.bill) != (other.day.prices, other.day.bill):
        return False
    # Only automatic readiness is free to run another point's schedule.
    free = point.settings.readiness == "auto"
    return point.day is other.day or (free and no_tighter(point.day.plant, other.day.plant))


def _sell(study: Sweep, point: _Point, offers: list[Record]) -> None:
    if point.day and point.settings and offers:
        charge_eur_kw = study.peak_charge_eur_mw_day / 1000
        sales = (Sale(offer, bids_from(offer, point.day, point.settings)) for offer in offers)
        point.sale = min(sales, key=lambda sale: sale.net_cost_eur + charge_eur_kw * sale.offer["peak_kw"])
        point.problem = ""


def _published(points: list[_Point]) -> Iterator[SweepPoint]:
    for point in points:
        if point.number is not None:
            published = SweepPoint(point.number, point.values, point.day, point.problem, point.base)
            yield _with_sale(published, point)


def _with_sale(published: SweepPoint, point: _Point) -> SweepPoint:
    if not (point.day and point.settings and point.sale):
        return published
    offer = point.sale.offer
    plain = bids_from(offer, point.day, point.settings, daf=False)
    return replace(
        published,
        bids=point.sale.bids,
        bids_without_daf=plain,
        ready_cost_eur=offer["cost_eur"],
        ready_peak_kw=offer["peak_kw"],
        failed_solves=offer["failed"],
    )
