"""The flags that choose a plant."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import flag
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.plant import Plant


@dataclass(frozen=True)
class PlantFlags:
    """The flags that choose a plant."""

    plant: Annotated[
        str | None,
        flag(
            "Plant file, or a sample: reference (default), small, two_shift, three_shift or jobbing.", "FILE"
        ),
    ] = None
    fit: Annotated[bool, flag("Choose melts and start stages afresh to fit the casting.", None, "--fit")] = (
        False
    )

    def load(self) -> "Plant":
        """The plant, after warning of its doubtful figures. Raises `InputError` for a bad file."""
        from dsm_core.plant import fit_melts, read_plant, sample_plant
        from dsm_core.plant.doubts import plant_doubts
        from dsm_core.plant.file import SAMPLE_PLANTS

        name = "reference" if self.plant is None else self.plant
        is_sample = self.plant is None or (name in SAMPLE_PLANTS and not Path(name).is_file())
        plant = sample_plant(name) if is_sample else read_plant(name)
        warn(plant_doubts(plant))
        if self.fit and plant.shifts:
            raise InputError("--fit is for a plant without shifts; with them the planner chooses the melts.")
        if self.fit:
            plant = fit_melts(plant, refit=True)
            tell(
                "Melts fitted to casting: "
                + ", ".join(f"{each.name} {each.melts}" for each in plant.furnaces)
            )
        return plant
