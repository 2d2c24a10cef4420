"""The terms that pages and reports explain where they appear."""

GLOSSARY = {
    "MCT": "Minimum cycle time, today's practice: melt as fast and with as little loss as the plant allows, "
    "without looking at prices. Savings are measured against it.",
    "EFR": "Equivalent flat rate: the plan's cost divided by its energy. A flat contract at this price "
    "would cost the same.",
    "Spot price": "The day-ahead market's price for each hour or quarter-hour, known the afternoon before.",
    "Time-of-use tariff": "A contract with fixed prices for peak, shoulder and off-peak hours.",
    "Baseline": "The mean melting power in each settlement interval, as a rule 15 minutes. "
    "Reserve is measured as a change from it.",
    "Buffer": "The molten metal in a casting line's pouring furnace. It keeps the line casting "
    "while the melting furnaces wait.",
    "Peak power": "The highest mean of melting and holding power in a settlement interval. "
    "Grid charges often depend on the year's highest.",
    "Peak charge": "What the grid bills for the site's highest quarter-hour or hour of a month or a year.",
    "Gap": "The most that any schedule could save on top of this one, from a proven lower bound on the cost. "
    "With shifts, any schedule that leaves the next day the same metal and the same melts under way.",
    "Load guard": "A controller that throttles the furnaces when the site's load is heading over its set "
    "point, which is the peak to hold.",
    "Corridor": "The limits on energy while scrap is charged: too much splashes metal, "
    "too little lets the scrap overflow.",
    "Reserve": "Power that the plant promises to drop, or to add, at once when the grid operator calls. "
    "It is paid for being ready, called or not.",
    "Block": "The hours for which one reserve bid holds. The bid is the least that can be held in them.",
    "Reward": "The payment for reserve, for each MW and hour of readiness.",
    "Minimum price": "The lowest reward at which a bid covers the expected cost of being called.",
    "Readiness": "Running a slightly dearer schedule, with steadier power and a fuller buffer, "
    "so that more reserve can be sold.",
    "DAF": "Day-after flexibility: after a call, the last melts may finish after midnight. "
    "The energy that they lack is bought the next day.",
    "Contingency plan": "A checked schedule for the rest of the day, to follow if a call comes.",
    "Imbalance": "Energy used above or below what was bought day-ahead, settled at the imbalance price.",
}
_PLAIN_WORDS = {
    "MCT": "Today's practice",
    "EFR": "Price paid",
    "Gap": "Left to gain",
    "DAF": "Finishing after midnight",
}


def term_title(term: str) -> str:
    """A key of `GLOSSARY` in plain words, with the paper's term in brackets."""
    return (
        f"{_PLAIN_WORDS[term]} ({term if term.isupper() else term.lower()})" if term in _PLAIN_WORDS else term
    )
