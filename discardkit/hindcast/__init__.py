"""The data and the results of Heath & Cook's (2015) hind-cast.

The models that lead from one to the other are in `stan_free_models.hindcast`.
"""

from discardkit.hindcast.assembly import assemble
from discardkit.hindcast.results import Hindcast, Reference, Sensitivity
from discardkit.hindcast.sea import Sea

__all__ = ["Hindcast", "Reference", "Sea", "Sensitivity", "assemble"]
