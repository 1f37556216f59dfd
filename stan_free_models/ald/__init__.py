"""The Assessment with Landings and Discards of Cook (2019)."""

from stan_free_models.ald.fitting import fit, pymc_model
from stan_free_models.ald.results import Fit

__all__ = ["Fit", "fit", "pymc_model"]
