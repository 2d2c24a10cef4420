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
    files.write(toml=lambda: _plant_file(own, bill, fit, zone, furnace_t))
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


def _plant_file(own: "Plant | None", bill: "Bill", fit: "RecipeFit", zone: str, tonnes: float | None) -> str:
    from dsm_core.history import with_fitted_recipes
    from dsm_core.plant import plant_to_toml
    from dsm_core.studies.start.from_meter import plant_from_heats

    plant, assumed = (with_fitted_recipes(own, fit), ()) if own else plant_from_heats(bill, zone, tonnes)
    warn(f"Assumed in the plant: {sentence}" for sentence in assumed)
    remarks = [
        f"The recipes are fitted to {len(fit.log.heats):,} heats.",
        *(f"Assumed: {x}" for x in assumed),
    ]
    return "".join(f"# {remark}\n" for remark in remarks) + plant_to_toml(plant)
