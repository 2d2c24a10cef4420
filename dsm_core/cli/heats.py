"""`foundry-dsm heats`"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from dsm_core.cli.flags import AsJson, flag
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.plant_flags import PlantFlags
from dsm_core.cli.prices import DEFAULT_TIMEZONE
from dsm_core.cli.reading import HeatFlags
from dsm_core.cli.terminal import show, show_json, show_table, warn

if TYPE_CHECKING:
    from dsm_core.bill import Bill
    from dsm_core.history import RecipeFit
    from dsm_core.plant import Plant

File = Annotated[str, typer.Argument(help="A furnace's meter file or a melt log, as it was saved.")]


def heats(
    *,
    file: File,
    timezone: Annotated[str | None, flag("The site's clock; by default the plant's.", "TZ")] = None,
    plant: Annotated[
        str | None, flag("The plant whose recipes are fitted; else one is made up.", "FILE")
    ] = None,
    furnace_t: Annotated[float | None, flag("A heat's weight, where the file has none.", "TONNES")] = None,
    pouring_t: Annotated[
        float | None, flag("What the pouring furnace holds, if there is one.", "TONNES")
    ] = None,
    move: Annotated[float, flag("How far a heat of the list may move.", "MINUTES")] = 60,
    price: Annotated[float | None, flag("EUR/MWh, to price the heats that took most.", "EUR")] = None,
    as_json: AsJson = False,
    files: OutFlags,
    reading: HeatFlags,
) -> None:
    """Find the heats in a furnace's meter or a melt log, and fit a recipe to them.

    --out FILE.toml writes a plant with that recipe, and FILE.csv a list of the heats.
    """
    from dsm_core.bill import Bill
    from dsm_core.exports.heats import costly_sentence, costly_table, fit_table, heats_sentence
    from dsm_core.history import fit_recipe, read_heats

    files.check(("csv", "toml"))
    own = PlantFlags(plant).load() if plant else None
    zone = timezone or (own.timezone if own else DEFAULT_TIMEZONE)
    log, meter, how = read_heats(file, default_timezone=zone, **reading.options())
    warn(how.warnings)
    fit, bill = fit_recipe(log, meter, own), Bill(furnace_load=meter) if meter else Bill(melt_log=log)
    if files.out:
        _write(files, own, bill, fit, zone, (furnace_t, pouring_t), move)
    if as_json:
        show_json({"heats": [x.to_json() for x in log.heats], "fit": fit.to_json(), "reading": asdict(how)})
        return
    show_table(how.summary(zone=False).items(), left=2)
    show(*how.notes, "", heats_sentence(log), "")
    for table, sentence, left in (
        (fit_table(fit), "", 1),
        (costly_table(fit), costly_sentence(fit, price), 2),
    ):
        if len(table):
            show_table([list(table.columns), *table.itertuples(index=False)], left)
            show(sentence)


def _write(
    files: OutFlags,
    own: "Plant | None",
    bill: "Bill",
    fit: "RecipeFit",
    zone: str,
    sizes_t: tuple[float | None, float | None],
    move_minutes: float,
) -> None:
    from dsm_core.history import with_fitted_recipes
    from dsm_core.history.past_list import listed_heats
    from dsm_core.plant import heats_to_csv, plant_to_toml, with_heats
    from dsm_core.studies.start.from_meter import plant_from_heats

    plant, assumed = (with_fitted_recipes(own, fit), ()) if own else plant_from_heats(bill, zone, *sizes_t)
    warn(f"Assumed: {sentence}" for sentence in assumed)
    listed = listed_heats(fit.log.heats, plant, move_minutes)

    def plant_file() -> str:
        remarks = [f"The recipes are fitted to {len(listed):,} heats.", *(f"Assumed: {x}" for x in assumed)]
        written = plant
        if plant.is_jobbing and not plant.heats:
            remarks.append("Its heats are those of the last day; give others with --heats.")
            written = with_heats(plant, [x for x in listed if x.pour_by.date() == listed[-1].pour_by.date()])
        return "".join(f"# {remark}\n" for remark in remarks) + plant_to_toml(written)

    files.write(toml=plant_file, csv=lambda: heats_to_csv(listed))
