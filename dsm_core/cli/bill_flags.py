"""The bill, and the meter files that go with it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from dsm_core.cli.flags import flag
from dsm_core.cli.reading import FileFlag
from dsm_core.cli.terminal import warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.bill import Bill, MeltLog, Profile

_OPTION_HELP = "How to read it, as for `meter`: unit=kWh, time_marks=end; repeatable."
_FILES: dict[str, Any] = {
    "site_load": "load",
    "furnace_load": "load",
    "generation": "generation",
    "co2": "co2",
}


@dataclass(frozen=True)
class BillFlags:
    """The flags that give a bill and its meter files."""

    bill: Annotated[
        str | None, flag("Bill file with peak charges, fees and other load; or sample.", "FILE")
    ] = None
    site_load: Annotated[str | None, flag("Meter file of the site; say if it has the melt shop.", "FILE")] = (
        None
    )
    includes_melt_shop: Annotated[
        bool | None,
        flag("Whether that file holds the melt shop too.", None, "--includes-melt-shop/--excludes-melt-shop"),
    ] = None
    site_load_option: Annotated[list[str] | None, flag(_OPTION_HELP, "KEY=VALUE")] = None
    furnace_load: Annotated[str | None, flag("Meter file of the melting furnaces alone.", "FILE")] = None
    furnace_load_option: Annotated[list[str] | None, flag(_OPTION_HELP, "KEY=VALUE")] = None
    melt_log: Annotated[str | None, flag("Table with a row for each melt that was made.", "FILE")] = None
    melt_log_option: Annotated[
        list[str] | None, flag("How to read it, as for `heats`: weight_unit=kg; repeatable.", "KEY=VALUE")
    ] = None
    generation: Annotated[str | None, flag("Meter file of the site's own generation.", "FILE")] = None
    generation_option: Annotated[list[str] | None, flag(_OPTION_HELP, "KEY=VALUE")] = None
    co2: Annotated[str | None, flag("File of the grid's CO2 intensity.", "FILE", "--co2")] = None
    co2_option: Annotated[list[str] | None, flag(_OPTION_HELP, "KEY=VALUE", "--co2-option")] = None
    fill_gaps: Annotated[bool, flag("Fill these files' gaps from other weeks.", None, "--fill-gaps")] = False

    def load(self, timezone: str, stored: "Bill | None" = None) -> "Bill | None":
        """The bill that the flags give, else the `stored` one.

        Raises `InputError` for a bad file, or flags that do not go together.
        """
        if self == BillFlags():
            return stored
        from dsm_core.bill import Bill, read_bill
        from dsm_core.bill.file import sample_bill

        files = {key: self._read(key, timezone) for key in (*_FILES, "melt_log")}
        more: dict[str, Any] = {key: profile for key, profile in files.items() if profile}
        if self.fill_gaps:
            more["fill_gaps"] = True
        if self.includes_melt_shop is not None:
            more["includes_melt_shop"] = self.includes_melt_shop
        if self.bill is None:
            if self.site_load:  # the stored answer is about another file
                more.setdefault("includes_melt_shop", None)
            bill = (stored or Bill()).changed(**more)
        elif self.bill == "sample" and not Path(self.bill).is_file():
            bill = sample_bill().changed(**more)
        else:
            bill = read_bill(self.bill, **more)
        if self.includes_melt_shop is not None and bill.site_load is None:
            raise InputError("Whether the melt shop is included is said of a meter file; give --site-load.")
        if bill.site_load and bill.includes_melt_shop is None:
            raise InputError(
                "Does the meter file include the melt shop? Give --includes-melt-shop if it is the whole "
                "site's, or --excludes-melt-shop if it holds only the other load."
            )
        warn(bill.doubts())
        return bill

    def _read(self, key: str, timezone: str) -> "Profile | MeltLog | None":
        from dsm_core.bill import read_meter
        from dsm_core.history import read_melt_log

        name = f"--{key.replace('_', '-')}"
        file = FileFlag(name, getattr(self, key), f"{name}-option", getattr(self, f"{key}_option"))
        if not file.is_given():
            return None
        if key == "melt_log":
            log = file.read(read_melt_log, default_timezone=timezone).log
            warn(f"{name}: {warning}" for warning in log.doubts)
            return log
        meter = file.read(partial(read_meter, quantity=_FILES[key]), default_timezone=timezone)
        warn(f"{name}: {warning}" for warning in meter.reading.warnings)
        return meter.profile
