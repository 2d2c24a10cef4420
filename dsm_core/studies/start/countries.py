"""Countries and their regions by name, for the question whose public holidays a plant keeps."""

from functools import cache
from importlib.resources import files


def _rows(table: str) -> list[list[str]]:
    text = files("tzdata").joinpath("zoneinfo", table).read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if not line.startswith("#")]


@cache
def countries() -> dict[str, str]:
    """The name of each country whose holidays are known, by its code, in the order of the names."""
    from holidays.registry import COUNTRIES

    known = {names[1] for names in COUNTRIES.values()}
    return {
        code: name for code, name in sorted(_rows("iso3166.tab"), key=lambda row: row[1]) if code in known
    }


def country_of(timezone: str) -> str:
    """The code of the country that a time zone lies in, or nothing if its holidays are not known."""
    return next((row[0] for row in _rows("zone.tab") if row[2] == timezone and row[0] in countries()), "")


@cache
def regions(country: str) -> dict[str, str]:
    """The name of each region of a country, by a code such as DE-BY."""
    import holidays

    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {f"{country}-{code}": names.get(code, code) for code in calendar.subdivisions}
