"""What a user may override when a price or meter file is read."""

import datetime as dt
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from dsm_core.errors import InputError


class ReadOptions(BaseModel):
    """None leaves a matter to the file. Text is converted, so a `ChoiceError`'s choices fit as they are."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    zone: str | None = Field(None, description="Bidding zone, such as DK1 or DE-LU")
    timezone: str | None = Field(None, description="Clock of the times that carry no UTC offset")
    default_timezone: str = Field(
        "Europe/Copenhagen", description="Clock to assume where the file names none"
    )
    column: str | None = Field(None, description="Price column, by heading or by number from 1")
    time_column: str | None = Field(None, description="Date or time column, by heading or by number from 1")
    series: str | None = Field(None, description="Which series, where rows repeat the same times")
    sheet: str | None = Field(None, description="Sheet of a workbook, or file of an archive")
    unit: str | None = Field(None, description="Unit of the prices, such as EUR/MWh, ct/kWh or DKK/MWh")
    exchange_rate: float | None = Field(None, gt=1e-3, description="Units of the file's currency per euro")
    resolution_minutes: int | None = Field(None, ge=1, le=1440, description="Minutes that each price holds")
    date_order: Literal["day-first", "month-first", "year-first"] | None = Field(
        None, description="How to read a date such as 01/02/2025"
    )
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark")
    time_marks: Literal["start", "end"] | None = Field(None, description="Which end of its period a time is")
    encoding: str | None = Field(None, description="Such as cp1250, for text in neither Unicode nor cp1252")
    counter: bool | None = Field(None, description="Whether a meter's readings are those of a counter")
    sign: Literal["positive", "negative"] | None = Field(
        None, description="The sign with which a meter's file writes the load or generation"
    )
    date: dt.date | None = Field(None, description="The day wanted, or that of prices without a date")

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From keywords, of which empty ones count as not given. Raises `InputError` for a wrong one."""
        try:
            return cls(**{name: value for name, value in options.items() if value not in (None, "")})
        except ValidationError as error:
            problems = (f"{problem['loc'][0]}: {problem['msg']}" for problem in error.errors())
            raise InputError(f"A reading option is wrong. {'; '.join(problems)}.") from None
