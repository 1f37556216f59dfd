"""The hind-cast's stages: the reference species, then the rest, and the two tests of skill."""

import zlib
from collections.abc import Mapping

import numpy as np

from discardkit import checks
from discardkit.hindcast.equations import Borrowed, discard_only
from discardkit.hindcast.results import Hindcast, Reference
from discardkit.hindcast.sea import DISCARD_ONLY, REFERENCE, Sea
from stan_free_models.hindcast import full, reduced
from stan_free_models.sampling import Posterior

FULL_MODEL = "Reference species (full model)"


def fit_reference(sea: Sea, *, effort: str = "quick", seed: int = 1) -> Reference:
    """Fit the full model to the species whose discards are known."""
    return _fit_full(sea, sea.reference, effort, checks.whole("seed", seed, 0), FULL_MODEL)


def fit_all(reference: Reference) -> Hindcast:
    """Every species: the reference ones as already fitted, and the rest by the reduced model."""
    sea, fits, verdicts = reference.sea, {}, {FULL_MODEL: reference.convergence}
    shape = reference.draws.sizes["chain"], reference.draws.sizes["draw"]
    for name, role in sea.roles.items():
        if role == REFERENCE:
            fits[name] = reference.draws.sel(species=name, drop=True)
        elif role == DISCARD_ONLY:
            seed = _own_seed(reference.seed, name)
            fits[name] = discard_only(sea, name, reference.borrowed, shape, seed)
        else:
            posterior = fit_reduced(reference, name, name)
            fits[name], verdicts[name] = posterior.draws, posterior.convergence
    return Hindcast(sea, fits, verdicts)


def cross_validate(reference: Reference) -> Hindcast:
    """The paper's test: the reduced model on each reference species, which lends to itself."""
    return _trial(dict.fromkeys(reference.sea.reference, reference), "cross-validation")


def leave_one_out(reference: Reference) -> Hindcast:
    """The reduced model on each reference species, with priors from a full fit that lacks it."""
    sea, lenders, verdicts = reference.sea, {}, {}
    for name in sea.reference:
        label = f"Full model without {name}"
        others = [other for other in sea.reference if other != name]
        lenders[name] = _fit_full(sea, others, reference.effort, reference.seed, label)
        verdicts[label] = lenders[name].convergence
    trial = _trial(lenders, "left out")
    return Hindcast(sea, trial.fits, {**verdicts, **trial.convergence})


def fit_reduced(lender: Reference, species: str, label: str, arithmetic: bool = False) -> Posterior:
    return reduced.fit(
        lender.sea,
        species,
        lender.borrowed,
        effort=lender.effort,
        seed=_own_seed(lender.seed, label),
        label=label,
        arithmetic=arithmetic,
    )


def _fit_full(sea: Sea, species: list[str], effort: str, seed: int, label: str) -> Reference:
    posterior = full.fit(sea, species, effort=effort, seed=_own_seed(seed, label), label=label)
    borrowed = Borrowed.from_fit(sea, posterior.draws)
    return Reference(sea, posterior.draws, posterior.convergence, borrowed, seed)


def _trial(lenders: Mapping[str, Reference], kind: str) -> Hindcast:
    fits, verdicts = {}, {}
    for name, lender in lenders.items():
        posterior = fit_reduced(lender, name, label := f"{name}, {kind}")
        fits[name], verdicts[label] = posterior.draws, posterior.convergence
    return Hindcast(lender.sea, fits, verdicts)


def _own_seed(seed: int, label: str) -> int:
    """A seed for one fit, so that fits are independent and adding a species changes no other."""
    return int(np.random.SeedSequence([seed, zlib.crc32(label.encode())]).generate_state(1)[0])
