"""How much the table reader takes, so that a huge file is refused before it fills the memory."""

from dsm_core.errors import InputError

MAX_BYTES = 50 * 2**20
MAX_PRICES = 20 * 366 * 96
MAX_ROWS = 1_500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000


def check_bytes(size: int, what: str = "The file") -> None:
    """Raises `InputError` if a file of `size` bytes is too large."""
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is larger than {MAX_BYTES >> 20} MB; export a shorter range or fewer zones."
        )


def check_shape(rows: int, columns: int = 1, cells: int = 0) -> None:
    """Raises `InputError` if a table of this shape is too large."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or max(rows * columns, cells) > MAX_CELLS:
        raise InputError(
            f"The table is too large: the limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and "
            f"{MAX_CELLS:,} cells. Export a shorter range or fewer zones."
        )


def check_prices(count: int) -> None:
    """Raises `InputError` if a series of `count` prices is too long."""
    if count > MAX_PRICES:
        raise InputError(
            f"There are more than {MAX_PRICES:,} prices (20 years of quarter-hours); take a shorter range."
        )
