"""Periods on the calendar: days on which the plant is closed, tonnes by date, and a furnace's outages."""

import datetime as dt
from contextlib import suppress
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field

from dsm_core.validation import NonNegative
from dsm_core.windows import Window


def _parsed(value: Any) -> Any:
    for kind in (dt.date, dt.datetime) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind.fromisoformat(value.strip())
    return value


def _date(value: Any) -> dt.date:
    if not isinstance(date := _parsed(value), dt.date) or isinstance(date, dt.datetime):
        raise ValueError(f"must be a date like 2025-07-14, not {str(value)!r:.40}")
    return date


def _moment(value: Any, days_later: int = 0) -> dt.datetime:
    moment = _parsed(value)
    if isinstance(moment, dt.datetime) and moment.tzinfo is None:
        return moment
    if isinstance(moment, dt.date) and not isinstance(moment, dt.datetime) and moment < dt.date.max:
        return dt.datetime.combine(moment + dt.timedelta(days=days_later), dt.time())
    raise ValueError(
        f"must be a local date and time like 2025-05-14T06:00:00, without an offset, not {str(value)!r:.40}"
    )


class Closure(BaseModel):
    """Both days are included."""

    model_config = Window.model_config

    start: Annotated[dt.date, BeforeValidator(_date)] = Field(alias="from")
    end: Annotated[dt.date, BeforeValidator(_date)] = Field(alias="to")

    @property
    def is_empty(self) -> bool:
        """Whether it ends before it begins."""
        return self.end < self.start


class Tonnage(Closure):
    """What a line casts in the windows that begin on these days, both included."""

    tonnes: NonNegative


class Outage(BaseModel):
    """By the wall clock. A date without a time stands for that whole day, at either end."""

    model_config = Window.model_config

    start: Annotated[dt.datetime, BeforeValidator(_moment)] = Field(alias="from")
    end: Annotated[dt.datetime, BeforeValidator(lambda value: _moment(value, 1))] = Field(alias="to")

    @property
    def is_empty(self) -> bool:
        """Whether it lasts no time."""
        return self.end <= self.start


def _local_time(value: Any) -> dt.datetime:
    if not isinstance(_parsed(value), dt.datetime):
        raise ValueError(f"must be a date and time like 2025-02-12 06:30, not {str(value)!r:.40}")
    if not 1990 <= (moment := _moment(value)).year <= 2100:
        raise ValueError(f"lies in the year {moment.year}; check its date")
    return moment


LocalTime = Annotated[dt.datetime, BeforeValidator(_local_time)]
