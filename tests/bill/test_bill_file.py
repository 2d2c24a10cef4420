import pytest

from dsm_core import InputError
from dsm_core.bill import bill_to_toml, money_of, read_bill
from dsm_core.paths import SAMPLE_DIR
from tests.bill.cases import profile


def test_a_bill_reads_back_equal_with_its_readings():
    bill = read_bill(SAMPLE_DIR / "sample_bill.toml")
    assert bill.peak_charges[0].paid_kw == 18000
    bill = bill.changed(
        currency="dkk", per_eur=7.46, site_load=profile("2025-01-01", [1.5, 2, 3], without=[1])
    )
    again = read_bill(bill_to_toml(bill).encode())
    assert (again, hash(again), money_of(again).text(100)) == (bill, hash(bill), "746 DKK")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 3", "update Foundry DSM"),
        ("other_load_kw = 1", "add format = 2"),
        ('format = 1\ncurrency = "SEK"', "how many SEK make one euro"),
        ("format = 1\nco2_per_t = 80", "needs a file of CO2"),
        ("format = 1\n[[peak_charges]]\nper_kW = 1", "peak charge no. 1: per_kW .* did you mean 'per_kw'"),
        ("format = 1\n[[peak_charges]]\nper_kw = -1", "per_kw must be at least 0"),
        ("format = 1\n[[peak_charges]]\nper_kw = 1\nminutes = 7", "minutes must divide an hour"),
        ("format = 1\n[[peak_charges]]\nper_kw = 1\nother_load_kw = 7", "belongs at the top"),
        ("format = 1\n[[fees]]\nper_mwh = 1\nmonths = [13]", "fee no. 1: months must be at most 12"),
        (
            "format = 2\nspot_share = 30\nprice_per_mwh = 95",
            "spot_share must be a share .* for 30 % write 0.3",
        ),
        (
            "format = 2\n" + "[[peak_charges]]\nper_kw = 1\n" * 25,
            "peak_charges has 25 entries; the limit is 24",
        ),
        ("format = 2\nspot_share = 0.3", "spot_share needs price_per_mwh"),
        (
            "format = 2\npeak_charges = [{per_kw = 1, ratchet = {share = 0.8, months = 11}}]",
            'peak charge no. 1: a ratchet belongs to a monthly charge; add period = "month"',
        ),
        (
            "format = 2\nbands = [{from_hours = 2500, per_kw = 1, per_mwh = 1}, "
            "{from_hours = 0, per_kw = 1, per_mwh = 1}]",
            "bands begin at 2500, 0 hours; list them in rising order",
        ),
    ],
)
def test_a_wrong_bill_names_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read_bill(text.encode())
