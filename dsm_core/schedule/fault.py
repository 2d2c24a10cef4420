"""A broken rule, and how closely the rules must be met."""

from dataclasses import dataclass

# Above a solver's own tolerances, far below anything a meter shows. Power up to TOLERANCE_KW counts as off.
TOLERANCE_KW = 0.01
TOLERANCE_KWH = 0.01
TOLERANCE_T = 1e-6


@dataclass(frozen=True)
class Fault:
    """`place` is a furnace, line or power unit, or "plant". `time` is the wall clock at `step`."""

    rule: str
    place: str
    message: str
    stage: str | None = None
    step: int | None = None
    time: str | None = None

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.place, self.stage, self.time) if part)
        return f"{self.rule}: {where}: {self.message}"
