"""Every figure of docs/performance.md, one benchmark after another. Keep the machine idle meanwhile.

python -m benchmarks [--reference FOLDER] [NAME ...]
"""

import subprocess
import sys
from pathlib import Path

from benchmarks.reference import parser


def commands(reference: Path) -> dict[str, list[str]]:
    known, data = ["--reference", str(reference)], reference / "data"
    return {
        "quality": known,
        "plain_milp": known,
        "reserve": known,
        "backtest_year": [str(data / "dk1_day_ahead_2022-10_2025-09.csv")],
        "year": [str(data / "dk1_day_ahead_2022-10_2025-09.csv")],
        "growth": known,
        "working_week": [
            str(data / "dk1_day_ahead_2022-10_2025-09.csv"),
            str(reference / "reference" / "best_known_weeks.csv"),
            *known,
        ],
        "start_up": [],
        "soak": [],
    }


def main() -> None:
    options = parser(__doc__)
    options.add_argument("names", nargs="*", help="only these benchmarks")
    args = options.parse_args()
    every, failed = commands(args.reference), []
    if unknown := set(args.names) - set(every):
        options.error(f"there is no benchmark {min(unknown)}; choose from {', '.join(every)}")
    for name in args.names or every:
        print(f"\n## {name}\n", flush=True)
        # A process each, so that peak memory is that benchmark's own.
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *every[name]]):
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
