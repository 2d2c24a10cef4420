"""The benchmarks need no file, and take the user's own."""

import sys

import pytest

from benchmarks import quality, reference
from dsm_core.prices import SAMPLE_PRICES


@pytest.mark.parametrize(
    ("flags", "count", "year"), [([], 19, 2025), (["--prices", str(SAMPLE_PRICES["solar-dip"])], 14, 2026)]
)
def test_days_come_from_synthetic_prices_or_a_named_file(flags, count, year):
    days = reference.chosen_days(reference.parser("").parse_args(flags))
    assert [day.prices.date.year for day in days] == [year] * count


def test_a_benchmark_runs_without_best_known_costs(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["quality", "--efforts", "quick", "--dates", "2025-02-12"])
    quality.main()
    out = capsys.readouterr().out
    assert "Prices: synthetic" in out
    assert 0 < float(out.partition("proven mean ")[2].split()[0]) <= 100
