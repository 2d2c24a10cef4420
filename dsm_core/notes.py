"""The sentences that go with a result. Code tells them apart by kind and topic, never by their words."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self


class Kind(StrEnum):
    """Why a reader needs a note. Notes are shown in this order."""

    WHAT_IF = "what-if"  # an input was changed on purpose, so the figures are not the real ones
    DOUBT = "doubt"  # the result may be wrong, or may not come true
    ASSUMPTION = "assumption"  # something that was not given was taken to be so
    SOURCE = "source"  # where an input comes from, with its credit and licence
    REMARK = "remark"  # how to read a figure

    @property
    def title_word(self) -> str:
        """The word that stands before a note of this kind."""
        return {Kind.DOUBT: "Warning", Kind.REMARK: "Note"}.get(self, self.value.capitalize())


class Note(str):
    """A sentence that knows its kind. It is a `str`, so JSON and plain text see the sentence alone.

    `topic` is a short name, such as "stock", for a note that other code has to find again.
    """

    kind: Kind
    topic: str

    def __new__(cls, sentence: str, kind: Kind = Kind.REMARK, topic: str = "") -> Self:
        """Make a note. The functions below name its kind more briefly."""
        note = super().__new__(cls, sentence)
        note.kind, note.topic = kind, topic
        return note

    @property
    def titled(self) -> str:
        """The sentence after the word for its kind, such as "Warning: ..."."""
        return f"{self.kind.title_word}: {self}"


def what_if(sentence: str, topic: str = "") -> Note:
    """A note that an input was changed on purpose."""
    return Note(sentence, Kind.WHAT_IF, topic)


def doubt(sentence: str, topic: str = "") -> Note:
    """A note that the result may be wrong, or may not come true."""
    return Note(sentence, Kind.DOUBT, topic)


def assumption(sentence: str, topic: str = "") -> Note:
    """A note of what was taken to be so."""
    return Note(sentence, Kind.ASSUMPTION, topic)


def source(sentence: str, topic: str = "") -> Note:
    """A note of where an input comes from."""
    return Note(sentence, Kind.SOURCE, topic)


def remark(sentence: str, topic: str = "") -> Note:
    """A note on how to read a figure."""
    return Note(sentence, Kind.REMARK, topic)


def as_note(sentence: str) -> Note:
    """A note as it is, and a plain sentence as a remark."""
    return sentence if isinstance(sentence, Note) else Note(sentence)


def gathered(*groups: Iterable[str]) -> tuple[Note, ...]:
    """The notes of all groups, each once, in the order of their kinds. Empty sentences are left out."""
    once = dict.fromkeys(as_note(sentence) for group in groups for sentence in group if sentence)
    return tuple(note for kind in Kind for note in once if note.kind is kind)


def of_kind(notes: Iterable[str], *kinds: Kind) -> list[Note]:
    """The notes that are of one of these kinds."""
    return [note for note in map(as_note, notes) if note.kind in kinds]


def on_topic(notes: Iterable[str], *topics: str) -> list[Note]:
    """The notes that are on one of these topics."""
    return [note for note in map(as_note, notes) if note.topic in topics]


def off_topic(notes: Iterable[str], *topics: str) -> list[Note]:
    """The notes that are on none of these topics."""
    return [note for note in map(as_note, notes) if note.topic not in topics]


def notes_to_json(notes: Iterable[str], prefix: str = "") -> dict[str, Any]:
    """The keys `notes`, a list of sentences, and `note_kinds`, which has the kind and topic of each."""
    typed = [as_note(note) for note in notes]
    return {
        f"{prefix}notes": [str(note) for note in typed],
        f"{prefix}note_kinds": [[note.kind.value, note.topic] for note in typed],
    }


def notes_from_json(data: Mapping[str, Any], prefix: str = "") -> tuple[Note, ...]:
    """Read what `notes_to_json` wrote. Sentences that were stored without their kinds become remarks.

    Raises `LookupError`, `TypeError` or `ValueError` if the data is damaged.
    """
    sentences, kinds = data[f"{prefix}notes"], data.get(f"{prefix}note_kinds", ())
    if len(kinds) != len(sentences):
        return tuple(Note(str(sentence)) for sentence in sentences)
    pairs = zip(sentences, kinds, strict=True)
    return tuple(Note(str(sentence), Kind(kind), str(topic)) for sentence, (kind, topic) in pairs)
