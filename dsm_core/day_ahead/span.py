"""How many days one plan may span."""

from dsm_core.errors import InputError
from dsm_core.plant import Plant

MOST_DAYS = 31


def check_days(plant: Plant, days: int) -> None:
    """Raises `InputError` unless this plant can be planned for so many days at once."""
    if isinstance(days, bool) or not isinstance(days, int) or not 1 <= days <= MOST_DAYS:
        raise InputError(
            f"A plan spans 1 to {MOST_DAYS} days, not {days!r:.20}. For a longer range, run a backtest."
        )
    if days > 1 and not plant.shifts:
        raise InputError(
            f"A plant without shifts repeats one day, so it can't be planned for {days} days at once. "
            "Plan one day, run a backtest, or give the plant shifts."
        )
