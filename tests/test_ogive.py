import pytest
from hypothesis import given
from hypothesis import strategies as st

from discardkit.ogive import retained


@given(st.floats(5, 100), st.floats(0.5, 30))
def test_quartiles_lie_half_a_selection_range_from_l50(l50, sr):
    assert retained([l50 - sr / 2, l50, l50 + sr / 2], l50, sr) == pytest.approx([0.25, 0.5, 0.75])


def test_a_knife_edge_does_not_overflow():
    assert retained([1, 500], 30, 1e-3).tolist() == [0, 1]
