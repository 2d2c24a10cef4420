"""Everything that a reader must know of a plan: its own notes, and those that follow from its inputs."""

from collections.abc import Iterable

from dsm_core.notes import Note, assumption, doubt, gathered, off_topic
from dsm_core.plant import Plant
from dsm_core.plant.doubts import plant_doubts
from dsm_core.prices import DayPrices

DERIVED = "inputs"  # the topic of notes that are worked out again when a stored plan is read


def plant_notes(plant: Plant, synthetic_prices: bool) -> list[Note]:
    """The plant's doubtful figures, and a sentence if it or the prices are made up."""
    notes = [doubt(sentence) for sentence in plant_doubts(plant)]
    if plant.synthetic and synthetic_prices:
        subject = "The plant and the prices are"
    else:
        subject = "The plant is" if plant.synthetic else "The prices are"
    if plant.synthetic or synthetic_prices:
        notes.append(assumption(f"{subject} synthetic: made up for trying the tool."))
    return notes


def caveats(plant: Plant, prices: DayPrices, own: Iterable[str]) -> tuple[Note, ...]:
    """A plan's `own` notes with those on its inputs. Notes about reserve are left to its result."""
    inputs = gathered(plant_notes(plant, prices.synthetic), off_topic(prices.source_notes, "reserve"))
    return gathered((Note(note, note.kind, DERIVED) for note in inputs), own)
