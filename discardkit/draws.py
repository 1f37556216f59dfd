"""A posterior's draws, as a table."""

import pandas as pd
import xarray as xr

DRAWS = ("chain", "draw")


def intervals(draws: xr.DataArray) -> pd.DataFrame:
    """A tidy table: a column for each other dimension, then median, lower and upper (95%)."""
    ends = draws.quantile([0.5, 0.025, 0.975], DRAWS, skipna=False)
    named = xr.Dataset(
        {
            name: ends.isel(quantile=i, drop=True)
            for i, name in enumerate(("median", "lower", "upper"))
        }
    )
    return named.to_dataframe().reset_index() if named.dims else named.to_pandas().to_frame().T
