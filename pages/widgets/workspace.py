"""What one browser tab is working on, and the part of it that is kept over a restart."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from pydantic import BaseModel

from dsm_core.bill import Bill
from dsm_core.documents import Format
from dsm_core.errors import DsmError
from dsm_core.planning import Plan
from dsm_core.reserve import ReserveResult
from dsm_core.studies import Saved, Scenario, ScenarioStore, YearResult
from dsm_core.studies.scenario.stored import StoredBill, StoredPrices
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.year.asked import YearChoices


@dataclass(frozen=True)
class Guided:
    """What the Guided start has been told. It reaches the scenario only when the user is done."""

    answers: Answers
    bill: StoredBill = Bill()  # noqa: RUF009 (frozen)
    prices: StoredPrices | None = None
    prices_name: str = ""


class Draft(BaseModel):
    """The stored part of a `Workspace`. A new field here, or in `Guided`, needs a default."""

    scenario: dict[str, Any]  # as in a scenario file, without results
    edited: bool
    plant_draft: dict[str, Any] | None = None
    year: YearChoices = YearChoices()
    guided: Guided | None = None
    choices: dict[str, Any] = {}


_FORMAT = Format("draft", 2, upgrades={1: lambda keys: dict(keys["inputs"])})


class Inputs(NamedTuple):
    """The fields of a `Workspace` that Undo puts back."""

    scenario: Scenario
    plant_draft: dict[str, Any] | None
    uploads: dict[str, Any]


@dataclass
class Workspace:
    """Kept under a key that no widget owns. Its values are replaced, never changed in place."""

    scenario: Scenario
    browser: str = ""
    plant_draft: dict[str, Any] | None = None  # edits that are no valid plant yet
    uploads: dict[str, Any] = field(default_factory=dict)
    saved: tuple[Saved, Scenario] | None = None  # the file that the scenario was last in, and its content
    opened: Scenario | None = None  # as it was opened, if it can be had again from where it came
    year: YearChoices = YearChoices()  # noqa: RUF009 (frozen)
    guided: Guided | None = None
    choices: dict[str, Any] = field(default_factory=dict)  # typed on a page, but no part of the scenario
    history: tuple[Inputs, ...] = ()  # as they were before each edit, with the latest last
    replaced: str = ""  # what the last edit has replaced, if that was more than one value
    earlier_day: Plan | None = None  # shown, and marked, until a change has its answer
    earlier_reserve: ReserveResult | None = None
    earlier_year: YearResult | None = None
    not_kept: str = ""  # why the disk refused the draft

    @property
    def inputs(self) -> Inputs:
        return Inputs(self.scenario.with_results(None), self.plant_draft, self.uploads)

    def is_as(self, other: Scenario | None) -> bool:
        """Whether the scenario has the inputs of `other`."""
        return other is not None and other.with_results(None) == self.scenario.with_results(None)

    def differs_from(self, other: Scenario, plant_draft: dict[str, Any] | None = None) -> bool:
        """Whether the inputs hold other work than these. Another day or effort is no work."""
        viewing = {key: getattr(self.scenario, key) for key in ("date", "days", "effort")}
        with suppress(DsmError):
            return self.plant_draft != plant_draft or not self.is_as(replace(other, **viewing))
        return True

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether opening something else would lose work."""
        return all(map(self.differs_from, filter(None, (self.opened, self.saved and self.saved[1]))))

    def to_draft(self) -> dict[str, Any]:
        """The inputs as plain data."""
        kept = {name: getattr(self, name) for name in ("plant_draft", "year", "guided", "choices")}
        scenario = self.scenario.with_results(None).to_json()
        return _FORMAT.write(Draft.model_construct(scenario=scenario, edited=self.has_unsaved_edits, **kept))

    @classmethod
    def from_draft(cls, data: Any, browser: str) -> Self | None:
        """None if the draft is missing or damaged."""
        try:
            draft = _FORMAT.read(Draft, data)
            scenario = Scenario.from_json(draft.scenario, results=False)
        except DsmError:
            return None
        space = cls(scenario, browser, draft.plant_draft, opened=None if draft.edited else scenario)
        space.year, space.guided, space.choices = draft.year, draft.guided, draft.choices
        with suppress(DsmError):
            store = ScenarioStore()
            if (saved := store.find(scenario.name)) and space.is_as(store.open(saved, results=False)):
                space.scenario = store.open(saved)
                space.saved = saved, space.scenario
        return space
