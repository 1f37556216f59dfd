"""Following year classes: virtual population analysis, its tuning, and per-recruit curves."""

from discardkit.cohorts.per_recruit import Pattern
from discardkit.cohorts.tuning import Tuning, laurec_shepherd, xsa
from discardkit.cohorts.vpa import Assessment, cohort_analysis

__all__ = [
    "Assessment",
    "Pattern",
    "Tuning",
    "cohort_analysis",
    "laurec_shepherd",
    "xsa",
]
