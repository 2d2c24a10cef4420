"""The running plan: what the shop works to, with its events, its sold bids and what the supplier was told."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, Field

from dsm_core.bill.peaks import USUAL_MINUTES, clock_means
from dsm_core.bill.site import site_by_minute
from dsm_core.documents import Format, Keys
from dsm_core.errors import InputError
from dsm_core.floor.events import Events
from dsm_core.floor.guard import guard_kw
from dsm_core.floor.replan import replan
from dsm_core.notes import Kind, Note, doubt, gathered, of_kind, on_topic, remark
from dsm_core.planning import Plan
from dsm_core.progress import Progress, no_progress
from dsm_core.reserve import ReserveResult
from dsm_core.reserve.sold import SoldBid, held_mw, keeping_bids, sold_bids
from dsm_core.schedule import State

FORMAT = Format("running plan", 1)
FORECAST = "forecast"  # the topic of the note that a plan's prices are not the real ones
NOTABLE_MWH = 0.05  # by which a plan differs from what the supplier was told


def site_kw(plan: Plan) -> np.ndarray:
    """The whole site's planned load by quarter-hour. Without a bill it is the melt shop's."""
    load_kw = np.repeat(plan.shop_kw, plan.grid.step_minutes)
    if plan.bill:
        load_kw = load_kw + site_by_minute(plan.bill, plan.plant, plan.grid, plan.price_eur_mwh).other_kw
    return clock_means(load_kw, USUAL_MINUTES).round(3)


@dataclass(frozen=True)
class Version:
    """The running plan as it stood when it was adopted, or after one report of events."""

    plan: Plan
    told_kw: tuple[float, ...]  # the site's quarter-hours that the supplier was given
    events: tuple[str, ...] = ()  # that led to it, in words
    sold: tuple[SoldBid, ...] = ()
    reserve: ReserveResult | None = None  # the contingency plans for the bids that are still to come

    @classmethod
    def of(cls, result: Plan | ReserveResult, events: tuple[str, ...] = ()) -> Self:
        """A plan that the supplier is told of. The bids of a reserve result are taken to be sold."""
        if isinstance(result, Plan):
            return cls(result, tuple(site_kw(result).tolist()), events)
        reserve = replace(result, cheapest=result.day, candidates=())
        return replace(cls.of(result.day, events), sold=sold_bids(result), reserve=reserve)

    def followed_by(
        self,
        plan: Plan,
        events: tuple[str, ...],
        threads: int | None = None,
        progress: Progress = no_progress,
    ) -> "Version":
        """A new plan for the same days, which keeps the sold bids where it can."""
        reserve = keeping_bids(plan, self.reserve, self.sold, threads, progress) if self.reserve else None
        return Version(reserve.day if reserve else plan, self.told_kw, events, self.sold, reserve)

    @property
    def step(self) -> int:
        """From here on it took the place of the version before."""
        return self.plan.schedule.replanned_step

    @cached_property
    def held_mw(self) -> dict[int, float]:
        """For each sold block that was still to come, how much of its bid holds."""
        return held_mw(self.reserve, self.sold) if self.reserve else {}

    def broken_bids(self, until: int | None = None) -> list[Note]:
        """A sentence for each bid that no longer holds, of those whose block is over by step `until`."""
        if self.reserve is None:
            return []
        notes, blocks = [], self.reserve.blocks
        for block, mw, _ in self.sold:
            held = self.held_mw.get(block, mw)
            if held < mw - 1e-6 and (until is None or blocks.step_of(int(blocks.end[block])) <= until):
                left = f"only {held:g} MW do" if held else "none of it does"
                sentence = f"The bid of {mw:g} MW for {blocks.labels[block]} no longer holds: {left}."
                notes.append(doubt(f"{sentence} Tell the buyer."))
        return notes


@dataclass(frozen=True)
class RunningPlan:
    """The plan that the shop works to. Each report of events adds a version, and can be taken back."""

    versions: tuple[Version, ...]
    # The rest is known of a day that was planned from the one before.
    began_in: State | None = None  # where the plans before it left the shop
    missed: Plan | None = None  # today's practice on the days since the last plan, if they had none
    reported: Events = Events()  # noqa: RUF009 (frozen); of the shop as the day begins
    inputs_key: str = ""  # a second run on the same inputs changes nothing

    @classmethod
    def of(cls, result: Plan | ReserveResult) -> Self:
        """Adopt a plan. Raises `InputError` if it rests on a what-if, or lacks the start of its days."""
        version = Version.of(result)
        if what_ifs := of_kind(version.plan.caveats, Kind.WHAT_IF):
            raise InputError(f"A what-if can't be run on the shop floor; take it back first. {what_ifs[0]}")
        if version.plan.schedule.known_step:
            raise InputError("This plan begins within its day, so it can't tell the supplier all of it.")
        return cls((version,))

    @property
    def now(self) -> Version:
        """The version that holds."""
        return self.versions[-1]

    @property
    def plan(self) -> Plan:
        """The plan that holds, with its past."""
        return self.now.plan

    @property
    def date(self) -> dt.date:
        """Its first day."""
        return self.plan.grid.date

    @property
    def in_force(self) -> list[tuple[Version, int]]:
        """Each version that the shop has worked to, with the step until which it did."""
        spans, until = [], self.plan.grid.steps
        for version in reversed(self.versions):
            if version.step < until:
                spans.append((version, until))
                until = version.step
        return spans[::-1]

    def choices(self, at: dt.datetime | str, events: Events, **options: Any) -> list[Version]:
        """The next version after `events`; and a second, if passing the paid peak would save casting.

        The options and the errors are those of `replan`. Nothing changes until `with_version`.
        """
        old = self.plan
        if events.prices and self.is_on_forecast:  # the past was paid at the real prices too
            old = replace(old, prices=events.prices, bound_eur=None)
        new = replan(old, at, events, **options)
        threads, progress = options.get("threads"), options.get("progress", no_progress)
        return [
            self.now.followed_by(each, new.events, threads, progress) for each in (new, new.over_peak) if each
        ]

    def with_version(self, version: Version) -> Self:
        """With a new version that holds from now on."""
        return replace(self, versions=(*self.versions, version))

    def taken_back(self) -> Self:
        """Without its last version. Raises `InputError` if that is the only one."""
        if len(self.versions) == 1:
            raise InputError(f"The plan for {self.date} has no change to take back.")
        if self.now.step:
            return replace(self, versions=self.versions[:-1])
        return replace(self, versions=self.versions[:-1], reported=Events(), inputs_key="")

    def as_told(self) -> Self:
        """After the supplier has been given the load of the plan that holds."""
        told = replace(self.now, told_kw=tuple(site_kw(self.plan).tolist()))
        return replace(self, versions=(*self.versions[:-1], told))

    @property
    def untold_mwh(self) -> float:
        """By how much its quarter-hours differ from those that the supplier was told, up or down."""
        return float(np.abs(site_kw(self.plan) - self.now.told_kw).sum()) * USUAL_MINUTES / 60_000

    @property
    def is_on_forecast(self) -> bool:
        """Whether it was planned before its real prices were known."""
        return bool(on_topic(self.plan.prices.source_notes, FORECAST))

    @property
    def event_log(self) -> list[str]:
        """Everything that has been reported, each with its time."""
        return [
            f"{self.plan.grid.label(own.step)}: {' '.join(own.events)}" for own in self.versions if own.events
        ]

    @cached_property
    def notices(self) -> tuple[Note, ...]:
        """What every page of its sheet must say: a forecast, broken bids, the load guard's set point."""
        last = self.plan.grid.steps
        bids = [
            note for own, until in self.in_force for note in own.broken_bids(until if until < last else None)
        ]
        guard = [
            remark(f"Set the load guard to {kw:,} kW ({name}).") for name, kw in guard_kw(self.plan).items()
        ]
        return gathered(on_topic(self.plan.prices.source_notes, FORECAST), bids, guard)

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notices, and all else that a reader must know of it."""
        notes = []
        if (mwh := self.untold_mwh) >= NOTABLE_MWH:
            notes.append(doubt(f"The load differs by {mwh:,.2f} MWh from what the supplier was told."))
        on_bids = self.now.reserve.notes if self.now.reserve else ()
        return gathered(self.notices, notes, on_bids, self.plan.caveats)

    def to_json(self) -> dict[str, Any]:
        """The plan that holds, as any stored plan. The key `running` has the rest."""
        versions = [
            {
                "plan": None if own.reserve or own is self.now else own.plan.to_json(),
                "reserve": own.reserve and own.reserve.to_json(compact=True),
                "events": list(own.events),
                "sold": [bid._asdict() for bid in own.sold],
                "told_kw": list(own.told_kw),
            }
            for own in self.versions
        ]
        running = {
            "format": FORMAT.newest,
            "versions": versions,
            "began_in": self.began_in and self.began_in.to_json(),
            "missed": self.missed and self.missed.to_json(),
            "reported": self.reported.to_json(),
            "inputs_key": self.inputs_key,
        }
        shown = {"forecast": self.is_on_forecast, "guard_kw": guard_kw(self.plan)}
        return self.plan.to_json() | shown | {"running": running}

    @staticmethod
    def from_json(data: Any) -> "RunningPlan":
        """Read what `to_json` gave, or adopt any stored plan. Raises `InputError` if it is damaged."""
        if not isinstance(data, Mapping) or "running" not in data:
            return RunningPlan((Version.of(Plan.from_json(data)),))
        stored = FORMAT.read(_Stored, data["running"])
        return RunningPlan(
            tuple(_version(own, data) for own in stored.versions),
            State.from_json(stored.began_in) if stored.began_in else None,
            Plan.from_json(stored.missed) if stored.missed else None,
            Events.from_json(stored.reported),
            stored.inputs_key,
        )


class _StoredVersion(BaseModel):
    plan: Keys | None
    reserve: Keys | None
    events: tuple[str, ...]
    sold: tuple[SoldBid, ...]
    told_kw: tuple[float, ...]


class _Stored(BaseModel):
    versions: list[_StoredVersion] = Field(min_length=1)
    began_in: Keys | None
    missed: Keys | None
    reported: Keys
    inputs_key: str


def _version(stored: _StoredVersion, top: Mapping[str, Any]) -> Version:
    reserve = ReserveResult.from_json(stored.reserve) if stored.reserve else None
    plan = reserve.day if reserve else Plan.from_json(stored.plan or top)
    blocks = range(len(reserve.blocks)) if reserve else [bid.block for bid in stored.sold]
    if len(stored.told_kw) != len(site_kw(plan)) or any(bid.block not in blocks for bid in stored.sold):
        raise InputError("The running plan is damaged: its bids or its load are not those of its days.")
    return Version(plan, stored.told_kw, stored.events, stored.sold, reserve)
