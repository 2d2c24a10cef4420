"""Edits to the plant. Until they make a valid plant they are kept as a draft, with its problems."""

import copy
from collections.abc import Callable
from typing import Any

import streamlit as st

from dsm_core.plant import Plant, fit_melts, plant_from_dict, plant_to_dict
from dsm_core.plant.consistency import KEYS_OF_KIND
from dsm_core.validation import InvalidError, KeyPath, Mistake
from pages.widgets import session
from pages.widgets.fields import Form
from pages.widgets.plant.labels import in_the_pages_words
from pages.widgets.prices.price_file import follow_time_zone
from pages.widgets.text import plain

_NAMED_BY = {
    "crews": "crew",
    "furnaces": "furnaces",
    "heats": "after",
    "lines": "line",
    "power_units": "power_unit",
    "recipes": "recipe",
    "stages": "start_stage",
}
_OF_SOME_KIND = {key for keys in KEYS_OF_KIND.values() for key in keys}


def draft() -> dict[str, Any]:
    return session.workspace().plant_draft or plant_to_dict(session.entered().plant)


def problems() -> tuple[Mistake, ...]:
    try:
        if (edits := session.workspace().plant_draft) is not None:
            plant_from_dict(edits)
    except InvalidError as error:
        return error.problems
    return ()


def show_problems(*keys: str) -> None:
    """Those under some keys at the top of the plant file."""
    found = [problem for problem in problems() if problem.path and problem.path[0] in keys]
    slot = st.empty()
    if found:
        slot.error("\n\n".join(map(_worded, found[:20])), icon=":material/error:")


def _worded(problem: Mistake) -> str:
    words = in_the_pages_words(str(problem))
    return plain(words[0].upper() + words[1:])


def use_plant(plant: Plant) -> None:
    timezone = session.scenario().plant.timezone
    session.change(plant=plant)
    session.update(plant_draft=None)
    follow_time_zone(timezone)


def fit() -> None:
    use_plant(fit_melts(plant_from_dict(draft()), refit=True))
    session.say_replaced("The melts now match the casting.")


def use_edits(edits: dict[str, Any]) -> None:
    try:
        use_plant(plant_from_dict(edits))
    except InvalidError:
        session.update(plant_draft=edits)


def setter(*path: str | int) -> Callable[[Any], None]:
    return lambda value: use_edits(with_value(draft(), path, value))


def with_value(plant: dict[str, Any], path: KeyPath, value: Any) -> dict[str, Any]:
    """A copy with one value set, or removed by None. What names a part follows its renaming."""
    edited = holder = copy.deepcopy(plant)
    for key in path[:-1]:
        holder = holder[key]  # type: ignore[index]
    holder[path[-1]] = copy.deepcopy(value)  # type: ignore[index]
    if value is None:
        del holder[path[-1]]  # type: ignore[arg-type]
    for part in ("lines", "power_units", "recipes"):
        _follow_renaming(edited["furnaces"], part, plant.get(part, []), edited.get(part, []))
    cold_starts = [furnace["cold_start"] for furnace in edited["furnaces"] if "cold_start" in furnace]
    windows, heats = (
        [rate for line in edited.get("lines", ()) for rate in line["casting"]],
        edited.get("heats", []),
    )
    _follow_renaming([*cold_starts, *windows, *heats], "recipes", plant["recipes"], edited["recipes"])
    _follow_renaming(heats, "furnaces", plant["furnaces"], edited["furnaces"])
    _follow_renaming(heats, "heats", plant.get("heats", []), heats)
    stages = [stage for recipe in edited["recipes"] for stage in recipe["stages"]]
    _follow_renaming(stages, "crews", plant.get("crews", []), edited.get("crews", []))
    if path[0] == "crews":
        _release_crews(stages, edited.get("crews", []))
    if path[0] == "recipes" and len(path) > 2:
        before, after = (each["recipes"][path[1]] for each in (plant, edited))
        users = [f for f in edited["furnaces"] if _recipes_of(f)[:1] == [after["name"]]]
        _follow_renaming(users, "stages", before["stages"], after["stages"])
        if len(before["stages"]) == len(after["stages"]):
            after["stages"] = list(map(_as_its_kind, before["stages"], after["stages"]))
    return edited


def _release_crews(stages: list[dict], crews: list[dict]) -> None:
    """The last crew takes the stages' column with it, so nobody could clear its name there."""
    for stage in stages if not crews else ():
        stage.pop("crew", None)


def _recipes_of(furnace: dict[str, Any]) -> list[Any]:
    return furnace["recipe"] if isinstance(furnace.get("recipe"), list) else [furnace.get("recipe")]


def _follow_renaming(users: list[dict], part: str, before: list[dict], after: list[dict]) -> None:
    old, new = ([row.get("name") for row in rows] for rows in (before, after))
    if len(old) != len(new):
        return
    renamed = {a: b for a, b in zip(old, new, strict=True) if a not in new and b not in old and b is not None}
    key = _NAMED_BY[part]
    for user in (user for user in users if key in user):
        name = user[key]
        user[key] = [renamed.get(n, n) for n in name] if isinstance(name, list) else renamed.get(name, name)


def _as_its_kind(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """A stage whose kind was changed loses the values of its old kind."""
    if before.get("name") != after.get("name") or before.get("kind") == after.get("kind"):
        return after
    foreign = _OF_SOME_KIND - set(KEYS_OF_KIND.get(after.get("kind", ""), ()))
    return {key: value for key, value in after.items() if key not in foreign}


def names(part: str) -> list[str]:
    return [row["name"] for row in draft().get(part, ()) if row.get("name")]


def free_name(stem: str, part: str) -> str:
    taken = names(part)
    return next(
        name for n in range(len(taken) + 1, 2 * len(taken) + 2) if (name := f"{stem}{n}") not in taken
    )


def choose(part: str, noun: str, place: str) -> int:
    """Which line or recipe to edit, with buttons that add a copy of it and remove it."""
    rows, key, form = draft()[part], f"chosen {noun}", Form(place)
    at = st.session_state[key] = min(st.session_state.get(key, 0), len(rows) - 1)

    def add() -> None:
        setter(part)([*rows, rows[at] | {"name": free_name(f"{noun.capitalize()} ", part)}])
        st.session_state[key] = len(rows)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = {index: row.get("name", "") for index, row in enumerate(rows)}
        if len(set(words.values())) < len(words):
            words = {index: f"{name} (no. {index + 1})" for index, name in words.items()}
        form.choice(
            noun.capitalize(), at, lambda index: st.session_state.update({key: index}), words, width=240
        )
        form.button(f"Add a copy of this {noun}", add, icon=":material/add:")
        rest = rows[:at] + rows[at + 1 :]
        form.button(
            f"Remove this {noun}", lambda: setter(part)(rest), icon=":material/delete:", disabled=not rest
        )
    return at
