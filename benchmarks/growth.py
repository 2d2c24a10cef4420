"""How quick effort grows with the plant. Each time includes planning MCT.

python -m benchmarks.growth [--prices FILE] [--dates DATE]
"""

from benchmarks.machine import peak_mb
from benchmarks.options import run
from benchmarks.plants import one_long_line, reference_copies, small_furnace_plant
from benchmarks.reference import chosen_days, parser
from dsm_core.day_ahead import schedule_day
from dsm_core.planning import warm_up


def main() -> None:
    prices = chosen_days(parser(__doc__).parse_args())[0].prices
    plants = {f"{4 * lines} furnaces on {lines} lines": reference_copies(lines) for lines in (2, 4, 8, 16)}
    plants["One line of 8 furnaces"] = one_long_line()
    plants["2 lines that share 19 MW and 3 ladles"] = reference_copies(2, max_kw=19_000, ladles=3)
    plants["4 lines that share 38 MW"] = reference_copies(4, max_kw=38_000)
    plants["Small furnaces, tight buffer"] = small_furnace_plant()
    plants["1-minute grid"] = reference_copies(2, step_minutes=1)
    warm_up()
    print(
        "| Plant | Seconds | Times the first | Saving, EUR | Gap, EUR | Peak MB so far |\n" + "|---" * 6 + "|"
    )
    first_seconds = None
    for name, plant in plants.items():
        result = schedule_day(plant, prices)
        first_seconds = first_seconds or result.solve_seconds
        print(
            f"| {name} | {result.solve_seconds:.1f} | {result.solve_seconds / first_seconds:.1f} "
            f"| {result.saving_eur:.0f} | {result.gap_eur:.0f} | {peak_mb():.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    run(main)
