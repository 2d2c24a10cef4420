"""What one browser tab is working on, and the part of it that is kept over a restart."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from pydantic import TypeAdapter

from dsm_core.bill import Bill, bill_from_dict, bill_to_dict
from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import DsmError
from dsm_core.prices import PriceSeries
from dsm_core.reserve import ReserveResult
from dsm_core.studies import Saved, Scenario, ScenarioStore, YearResult
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.year.asked import YearChoices


@dataclass(frozen=True)
class Guided:
    """What the Guided start has been told. It reaches the scenario only when the user is done."""

    answers: Answers
    bill: Bill = Bill()  # noqa: RUF009 (frozen)
    prices: PriceSeries | None = None
    prices_name: str = ""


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
    earlier_day: DayAheadResult | None = None  # shown, and marked, until a change has its answer
    earlier_reserve: ReserveResult | None = None
    earlier_year: YearResult | None = None
    not_kept: str = ""  # why the disk refused the draft

    def is_as(self, other: Scenario | None) -> bool:
        """Whether the scenario has the inputs of `other`."""
        return other is not None and other.with_results(None) == self.scenario.with_results(None)

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether opening something else would lose work. Another day or effort is no work."""
        viewing = {key: getattr(self.scenario, key) for key in ("date", "days", "effort")}
        for kept in filter(None, (self.opened, self.saved and self.saved[1])):
            with suppress(DsmError):
                if self.plant_draft is None and self.is_as(replace(kept, **viewing)):
                    return False
        return True

    def to_draft(self) -> dict[str, Any]:
        """The inputs as plain data."""
        guided = self.guided and {
            "answers": asdict(self.guided.answers),
            "bill": bill_to_dict(self.guided.bill),
            "prices": self.guided.prices and self.guided.prices.to_json(),
            "prices_name": self.guided.prices_name,
        }
        return {
            "scenario": self.scenario.with_results(None).to_json(),
            "plant_draft": self.plant_draft,
            "year": asdict(self.year),
            "guided": guided,
            "edited": self.has_unsaved_edits,
        }

    @classmethod
    def from_draft(cls, draft: dict[str, Any], browser: str) -> Self | None:
        """None if the draft is damaged."""
        try:
            space = cls(Scenario.from_json(draft["scenario"], results=False), browser, draft["plant_draft"])
            space.year = TypeAdapter(YearChoices).validate_python(draft["year"])
            space.opened = None if draft["edited"] else space.scenario
            if guided := draft["guided"]:
                space.guided = Guided(
                    TypeAdapter(Answers).validate_python(guided["answers"]),
                    bill_from_dict(guided["bill"]),
                    guided["prices"] and PriceSeries.from_json(guided["prices"]),
                    guided["prices_name"],
                )
        except (DsmError, LookupError, TypeError, ValueError):
            return None
        with suppress(DsmError):
            store = ScenarioStore()
            if (saved := store.find(space.scenario.name)) and space.is_as(store.open(saved, results=False)):
                space.scenario = store.open(saved)
                space.saved = saved, space.scenario
        return space
