"""The notes that follow from a plan's inputs and figures."""

from dsm_core.bill import Bill
from dsm_core.bill.supply import way_to_buy
from dsm_core.clock import DayGrid
from dsm_core.notes import Note, assumption, doubt, gathered, off_topic, remark
from dsm_core.plant import Plant
from dsm_core.plant.doubts import plant_doubts
from dsm_core.prices import DayPrices
from dsm_core.schedule import Costs

DERIVED = "inputs"  # the topic of notes that are worked out again when a stored plan is read
_NOTABLE_KW = 50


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


def input_notes(plant: Plant, prices: DayPrices) -> list[Note]:
    """The what-ifs, sources and doubts of a plan's inputs. Those about reserve are left to its result."""
    notes = gathered(plant_notes(plant, prices.synthetic), off_topic(prices.source_notes, "reserve"))
    return [Note(note, note.kind, DERIVED) for note in notes]


def figure_notes(bill: Bill | None, grid: DayGrid, costs: Costs, today: Costs) -> list[Note]:
    """What could mislead in a plan's `costs` beside those of today's practice."""
    notes = []
    if (more_kw := costs.peak_kw - today.peak_kw) >= _NOTABLE_KW and not (bill and bill.peak_charges):
        higher = (
            f"The peak is {more_kw:,.0f} kW above today's practice. If your grid charge depends on the peak, "
            "that can cancel the saving: enter that charge in a bill to see what is left."
        )
        notes.append(doubt(higher, DERIVED))
    if bill and (bill.fees or bill.bands or bill.index or way_to_buy(bill) != "spot"):
        rates = (
            "The melt shop's energy cost and price paid are at the day's prices, without the bill's rates."
        )
        notes.append(remark(rates, DERIVED))
    if abs(change_t := costs.buffer_change_t) >= 0.05:
        span, level = "day" if grid.days == 1 else "plan", "fuller" if change_t > 0 else "emptier"
        notes.append(
            remark(f"The buffers end the {span} {abs(change_t):,.1f} t {level} than they began it.", DERIVED)
        )
    return notes
