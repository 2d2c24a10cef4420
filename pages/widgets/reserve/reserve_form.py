"""The choices about selling reserve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dsm_core.errors import InputError
from dsm_core.exports import GLOSSARY
from dsm_core.figures import Unit
from dsm_core.prices import PriceSeries, Reading, read_imbalance, read_rewards
from dsm_core.reserve import MARKETS, DayAfter, Readiness, ReserveSettings
from pages.widgets import session, text
from pages.widgets.fields import Form
from pages.widgets.prices.price_file import PriceFile, show_reading, show_remarks
from pages.widgets.rows import edit_rows, number_column

FORM = Form("reserve")
_BLOCK_HOURS = {hours: f"{hours:g} h" for hours in (0.25, 0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 24.0)}
_READINESS = {"auto": "Where that pays", "off": "Never", "manual": "As set by hand"}
_DIRECTIONS = {"up": "Use less (up)", "down": "Use more (down)", "both": "Either"}


def _use(**values: Any) -> None:
    settings = session.entered().reserve
    market, reward = values.get("market", settings.market), settings.reward_eur_mw_h
    if isinstance(reward, tuple) and market.block_hours != settings.market.block_hours:
        values["reward_eur_mw_h"] = round(sum(reward) / len(reward), 2)  # those blocks are gone
    _use_settings(settings.changed(**values))


def _use_settings(settings: ReserveSettings) -> None:
    """A file's rewards were read for one direction, so they don't outlast a change of that."""
    before, file = session.entered(), PriceFile("rewards", _use_rewards)
    session.change(reserve=settings)
    if before.rewards is not None and settings.market.direction != before.reserve.market.direction:
        session.change(rewards=None)
        if file.upload:
            file.load(file.upload)
        if session.entered().rewards is None:
            session.say_replaced("The file's rewards were for the other direction, and are no longer in use.")


def _set(key: str, scale: float | None = None) -> Callable[[Any], None]:
    return lambda value: _use(**{key: value if scale is None else value * scale})


def _use_rewards(content: bytes, name: str, **options: Any) -> Reading:
    series = read_rewards(content, direction=session.entered().reserve.market.direction, **options)
    session.change(rewards=series)
    return series.reading


def _use_imbalance(content: bytes, name: str, **options: Any) -> Reading:
    session.change(imbalance=(prices := read_imbalance(content, **options)))
    return prices.up.reading


def reserve_form() -> None:
    settings = session.entered().reserve
    _main_choices(settings)
    forms = {"Market rules": _market, "Rewards": _rewards, "Calls": _calls, "Standing ready": _readiness}
    forms |= {"Catching up": _imbalance} | (
        {} if session.entered().plant.shifts else {"After midnight": _day_after}
    )
    with st.expander("More settings: market rules, rewards by block, calls, standing ready"):
        for tab, form in zip(st.tabs(list(forms), key="reserve settings"), forms.values(), strict=True):
            with tab:
                form(settings)
    text.show_refusal("reserve")


def _choose_market(name: str) -> None:
    if name in MARKETS:
        _use_settings(session.entered().reserve.for_market(name))


def _percent(label: str, settings: ReserveSettings, key: str, explanation: str) -> None:
    def apply(percent: float) -> None:
        if not 0 <= percent <= (most := 99 if key == "aggregator_share" else 100):
            raise InputError(f"{label} must be from 0 to {most}, not {percent:g}.")
        _use(**{key: percent / 100})

    FORM.number(f"{label}, %", round(100 * getattr(settings, key), 4), apply, help=explanation)


def _main_choices(settings: ReserveSettings) -> None:
    market, reward, fee, accepted = st.columns([6, 3.3, 3.3, 3.3], vertical_alignment="bottom")
    with market:
        presets = sorted(MARKETS.values(), key=lambda preset: preset.historical)
        titles = {
            preset.name: f"{preset.title} (no longer sold)" if preset.historical else preset.title
            for preset in presets
        }
        name = settings.market.name if settings.market in presets else "Own rules"
        explanation = "Up means using less power when called, and down using more."
        FORM.choice("Market", name, _choose_market, titles, help=explanation)
    with reward:
        from_file = session.entered().rewards is not None
        flat = None if from_file or isinstance(settings.reward_eur_mw_h, tuple) else settings.reward_eur_mw_h
        label, apply, explanation = "Reward", _set("reward_eur_mw_h"), GLOSSARY["Reward"]
        if (typical := settings.market.typical_reward_eur_mw_h) is not None:
            explanation += f" On this market about {session.money().text(typical)} is typical."
        if flat is not None:
            FORM.number(label, flat, apply, unit=Unit.EUR_MW_H, help=explanation)
        else:
            empty = "from the file" if from_file else "by block"
            FORM.optional(label, None, apply, empty, unit=Unit.EUR_MW_H, help=explanation, disabled=from_file)
    with fee:
        explanation = "A foundry sells through an aggregator, who keeps some 10 to 30 % of the revenue."
        _percent("Aggregator keeps", settings, "aggregator_share", explanation)
    with accepted:
        explanation = "The schedule costs the same whether or not the auction takes the bids."
        _percent("Bids accepted", settings, "accepted_share", explanation)


def _readiness(settings: ReserveSettings) -> None:
    st.caption(GLOSSARY["Readiness"])
    mode = "manual" if isinstance(settings.readiness, Readiness) else settings.readiness
    modes = {"auto": "auto", "off": "off", "manual": Readiness()}
    FORM.choice("Change the schedule", mode, lambda m: _use(readiness=modes[m]), _READINESS, width=320)
    with st.container():
        if isinstance(settings.readiness, Readiness):
            _readiness_by_hand(settings.readiness)


def _readiness_by_hand(readiness: Readiness) -> None:
    fields = {
        "floor_weight_eur_mw_h": ("Worth of steady power", "Paid on each block's lowest baseline."),
        "margin_t": ("Metal kept in hand", "The schedule keeps each buffer this far above its minimum."),
    }
    for column, (key, (label, explanation)) in zip(st.columns(2), fields.items(), strict=True):

        def apply(value: float, key: str = key) -> None:
            _use(readiness=replace(readiness, **{key: value}))

        with column:
            FORM.number(label, getattr(readiness, key), apply, unit=Unit.of(key), help=explanation)


def _market(settings: ReserveSettings) -> None:
    market = settings.market

    def rule(key: str) -> Callable[[Any], None]:
        own = {"name": "custom", "title": "", "note": "", "historical": False}
        return lambda value: _use(market=market.changed(**own, **{key: value}))

    time, size, pay = st.columns(3)
    with time:
        FORM.choice(
            "Block length", market.block_hours, rule("block_hours"), _BLOCK_HOURS, help=GLOSSARY["Block"]
        )
        FORM.number("A call lasts, min", market.sustain_minutes, rule("sustain_minutes"))
        bases = {"interval": "On average", "step": "At every moment"}
        FORM.choice("The change must hold", market.basis, rule("basis"), bases)
    with size:
        FORM.number("Smallest bid, MW", market.min_mw, rule("min_mw"))
        FORM.number("In steps of, MW", market.step_mw, rule("step_mw"))
        FORM.optional("Largest bid, MW", market.max_mw, rule("max_mw"), "no limit")
    with pay:
        FORM.choice("A call asks to", market.direction, rule("direction"), _DIRECTIONS)
        FORM.choice(
            "Payment", market.pricing, rule("pricing"), {"marginal": "The reward", "pay-as-bid": "As bid"}
        )
        if market.pricing == "pay-as-bid":
            explanation = "The plant asks this share of the way from its minimum price up to the reward."
            FORM.number(
                "Price asked, %",
                round(100 * settings.bid_share, 6),
                _set("bid_share", 0.01),
                help=explanation,
            )
        FORM.switch("The energy of a call is paid for", market.pays_energy, rule("pays_energy"))
        if market.pays_energy:
            premium, explanation = (
                settings.energy_premium_eur_mwh,
                "So much better for the plant than the spot price.",
            )
            FORM.number(
                "Premium on it", premium, _set("energy_premium_eur_mwh"), unit=Unit.EUR_MWH, help=explanation
            )
    closes = f"Bids close at {market.gate_closure} the day before." if market.gate_closure else ""
    st.caption(
        text.plain(f"{market.note or 'Check these rules with your grid operator or aggregator.'} {closes}")
    )


def _rewards(settings: ReserveSettings) -> None:
    scenario = session.entered()
    _file(
        "rewards",
        "Rewards from a file of auction results",
        _use_rewards,
        scenario.rewards,
    )
    if scenario.rewards is not None:
        return
    try:
        blocks = settings.market.blocks(scenario.grid, scenario.plant.baseline_minutes)
        rewards = settings.rewards(blocks).tolist()
    except InputError:  # shown at the top of the page
        return
    rows = [{"block": label, "reward": reward} for label, reward in zip(blocks.labels, rewards, strict=True)]
    columns = {
        "block": st.column_config.TextColumn("Block", disabled=True),
        "reward": number_column("Reward", Unit.EUR_MW_H, required=True),
    }
    apply = _set("reward_eur_mw_h")
    edit_rows(
        "rewards",
        rows,
        columns,
        lambda new: apply([r.get("reward") for r in new]),
        "reserve",
        True,
        height="auto",
    )


def _calls(settings: ReserveSettings) -> None:
    chance, calls, pause = st.columns(3)
    with chance:
        percent, explanation = (
            round(100 * settings.call_probability, 4),
            "In any one hour. 2.08 % is once in two days.",
        )
        FORM.number("Chance of a call, %", percent, _set("call_probability", 0.01), help=explanation)
    with calls:
        explanation = "Each line can answer once a day, so with more calls the lines take turns and bid less."
        FORM.count("Most calls a day", settings.calls_per_day, _set("calls_per_day"), help=explanation)
    with pause:
        hours, single = settings.hours_between_calls, settings.calls_per_day == 1
        FORM.number("Least time between, h", hours, _set("hours_between_calls"), disabled=single)


def _imbalance(settings: ReserveSettings) -> None:
    imbalance, from_file = settings.imbalance, session.entered().imbalance
    st.caption(GLOSSARY["Imbalance"])
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        FORM.number(
            "Worse than the spot price by, %",
            round(100 * imbalance.band, 6),
            lambda percent: _use(imbalance=imbalance.changed(band=percent / 100)),
            disabled=imbalance.one_price or from_file is not None,
        )
    with right:
        FORM.switch(
            "One price for both directions",
            imbalance.one_price,
            lambda on: _use(imbalance=imbalance.changed(one_price=on)),
            disabled=from_file is not None,
        )
    _file("imbalance", "Imbalance prices from a file", _use_imbalance, from_file.up if from_file else None)


def _day_after(settings: ReserveSettings) -> None:
    st.caption(GLOSSARY["DAF"])
    daf = settings.day_after
    FORM.switch(
        "Melts may finish after midnight", bool(daf), lambda on: _use(day_after=DayAfter() if on else None)
    )
    if daf is None:
        return
    melts, price, cap = st.columns(3)
    with melts:
        FORM.count("Late melts per furnace", daf.melts, lambda n: _use(day_after=replace(daf, melts=n)))
    with price:
        FORM.number(
            "Their energy",
            daf.price_eur_mwh,
            lambda p: _use(day_after=replace(daf, price_eur_mwh=p)),
            unit=Unit.EUR_MWH,
        )
    with cap:
        FORM.optional(
            "Most shifted, kWh",
            daf.max_kwh,
            lambda kwh: _use(day_after=replace(daf, max_kwh=kwh)),
            "no limit",
        )


def _file(slot: str, label: str, use: Callable[..., Reading], in_use: PriceSeries | None) -> None:
    file = PriceFile(slot, use)

    def drop() -> None:
        session.change(**{slot: None})
        file.forget()

    file.uploader(label)
    file.questions()
    if in_use is not None:
        show_reading(in_use.reading)
        show_remarks(in_use.reading)
        FORM.button(f"Stop using the {slot} file", drop, icon=":material/close:")
