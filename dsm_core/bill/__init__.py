"""What a site pays: energy, fees and charges on its peak. Nothing here knows a solver."""

from dsm_core.bill.file import bill_to_dict, bill_to_toml, read_bill
from dsm_core.bill.meter import Meter, read_meter
from dsm_core.bill.model import Bill, Load, PeakCharge, Rate, bill_from_dict
from dsm_core.bill.money import Money, money_of
from dsm_core.bill.profile import Profile
from dsm_core.bill.settle import ChargedPeak, Settlement, settle
from dsm_core.bill.terms import PeakTerm, SiteTerms, site_terms

__all__ = [
    "Bill",
    "ChargedPeak",
    "Load",
    "Meter",
    "Money",
    "PeakCharge",
    "PeakTerm",
    "Profile",
    "Rate",
    "Settlement",
    "SiteTerms",
    "bill_from_dict",
    "bill_to_dict",
    "bill_to_toml",
    "money_of",
    "read_bill",
    "read_meter",
    "settle",
    "site_terms",
]
