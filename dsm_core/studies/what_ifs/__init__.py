"""The named changes that sliders, sweeps and the ranking of improvements lay over a scenario's inputs."""

from dsm_core.errors import InputError
from dsm_core.studies.what_ifs.plant import PLANT_WHAT_IFS
from dsm_core.studies.what_ifs.prices import PRICE_WHAT_IFS, has_peak_charge
from dsm_core.studies.what_ifs.reserve import RESERVE_WHAT_IFS
from dsm_core.studies.what_ifs.what_if import OF_TODAY, WhatIf
from dsm_core.validation import quoted, suggestion

__all__ = ["OF_TODAY", "PLANT_WHAT_IFS", "WHAT_IFS", "WhatIf", "has_peak_charge", "what_if"]

# What-ifs are applied in this order, whichever was asked first.
WHAT_IFS: dict[str, WhatIf] = PLANT_WHAT_IFS | PRICE_WHAT_IFS | RESERVE_WHAT_IFS


def what_if(name: str) -> WhatIf:
    """The what-if of this name. Raises `InputError`, with a hint, if there is none."""
    if name not in WHAT_IFS:
        hint = suggestion(name, WHAT_IFS)
        raise InputError(f"There is no what-if {quoted(name)}; {hint}{'' if hint.endswith('?') else '.'}")
    return WHAT_IFS[name]
