"""The benchmarks of docs/performance.md, one after another. Keep the machine idle meanwhile.

python -m benchmarks [--prices FILE] [--reference FOLDER] [NAME ...]
"""

import argparse
import subprocess
import sys

from benchmarks.reference import parser


def commands(args: argparse.Namespace) -> dict[str, list[str]]:
    def given(*names: str) -> list[str]:
        return [f"--{name}={value}" for name in names if (value := getattr(args, name))]

    prices = given("prices", "zone")
    days = [*prices, *given("reference"), *(["--dates", *map(str, args.dates)] if args.dates else [])]
    return {
        **dict.fromkeys(("quality", "plain_milp", "growth", "working_week", "heats", "reserve"), days),
        **dict.fromkeys(("capped", "backtest_year", "year", "contracts", "steadiness"), prices),
        "sliders": given("prices"),
        "start_up": [],
        "soak": [],
    }


def main() -> None:
    options = parser(__doc__)
    options.add_argument("names", nargs="*", help="only these benchmarks")
    args = options.parse_args()
    every, failed = commands(args), []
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
