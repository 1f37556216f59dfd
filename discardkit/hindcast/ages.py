"""What catches at age say about bulk discarding: a check that owes nothing to the model."""

import pandas as pd

from discardkit.hindcast.preparation import weight_at
from discardkit.stock import Stock

MARGIN = 1.0  # cm above the minimum size, for the width of the retention ogive.


def from_ages(stock: Stock, minimum_size: pd.Series) -> pd.DataFrame:
    """By year: q, and the mean age by weight of the discards and of the landings.

    q is the share discarded, by weight, of the ages whose mean fish in the catch is heavier than
    one just above that year's minimum size (cm).
    """
    years = stock.years.intersection(minimum_size.index)
    numbers = (stock.landings + stock.need("discards")).loc[years]
    landed = (stock.landings * stock.need("landings_weight")).loc[years]
    discarded = (stock.need("discards") * stock.need("discard_weight")).loc[years]
    caught = landed + discarded
    threshold = weight_at(minimum_size[years] + MARGIN, *stock.need("length_weight"))
    large = (caught / numbers).gt(threshold, axis="index")
    return pd.DataFrame(
        {
            "q": discarded[large].sum(axis="columns") / caught[large].sum(axis="columns"),
            "discard_age": discarded @ stock.ages.to_numpy() / discarded.sum(axis="columns"),
            "landed_age": landed @ stock.ages.to_numpy() / landed.sum(axis="columns"),
        }
    )
