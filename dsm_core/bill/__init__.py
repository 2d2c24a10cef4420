"""What a site pays: energy, fees and charges on its peak. Nothing here knows a solver."""

from dsm_core.bill.energy import with_month_prices
from dsm_core.bill.file import bill_to_dict, bill_to_toml, read_bill
from dsm_core.bill.invoices import Invoice, invoice
from dsm_core.bill.melt_log import MeltLog, PastHeat
from dsm_core.bill.meter import Meter, read_meter
from dsm_core.bill.model import Bill, Load, PeakCharge, bill_from_dict
from dsm_core.bill.money import Money, money_of
from dsm_core.bill.profile import Profile
from dsm_core.bill.settle import Settlement, settle, settle_shop, settle_site
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.bill.terms import PeakTerm, SiteTerms, site_terms
from dsm_core.prices.rates import Rate

__all__ = [
    "Bill",
    "Invoice",
    "Load",
    "MeltLog",
    "Meter",
    "Money",
    "PastHeat",
    "PeakCharge",
    "PeakTerm",
    "Profile",
    "Rate",
    "Settlement",
    "Site",
    "SiteTerms",
    "bill_from_dict",
    "bill_to_dict",
    "bill_to_toml",
    "invoice",
    "money_of",
    "read_bill",
    "read_meter",
    "settle",
    "settle_shop",
    "settle_site",
    "site_by_minute",
    "site_terms",
    "with_month_prices",
]
