"""The Bayesian models: everything that imports PyMC or Bambi."""

import os
import warnings

# Models are compiled by Numba, so a C++ compiler is neither needed nor looked for. PyTensor reads
# this when first imported, and a later flag wins, so the user's own flags still hold.
os.environ["PYTENSOR_FLAGS"] = f"cxx=,{os.environ.get('PYTENSOR_FLAGS', '')}"

warnings.filterwarnings("ignore", "Loop fusion failed")  # A missed optimisation, and no fault.
