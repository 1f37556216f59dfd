"""The StrathE2E2 fishing fleet model (Heath, Speirs and Wilson 2023).

Mass is in millimoles of nitrogen (mMN), and a year has 360 days.
"""

from discardkit.fleet.calibration import calibrate, calibrate_beta
from discardkit.fleet.catch import annual_catch, fished_biomass, split_catch
from discardkit.fleet.inputs import Demersal, Fleet
from discardkit.fleet.rates import evaluate
from discardkit.fleet.region import Region
from discardkit.fleet.scenarios import Scenario
from discardkit.fleet.strathe2e2 import output_vector
from discardkit.fleet.tables import catch_table, rate_tables

__all__ = [
    "Demersal",
    "Fleet",
    "Region",
    "Scenario",
    "annual_catch",
    "calibrate",
    "calibrate_beta",
    "catch_table",
    "evaluate",
    "fished_biomass",
    "output_vector",
    "rate_tables",
    "split_catch",
]
