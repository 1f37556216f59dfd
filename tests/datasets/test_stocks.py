import numpy as np
import pytest

from discardkit import load_stock
from discardkit.datasets.simulated_stocks import SD_LANDINGS, simulate_stock
from discardkit.datasets.stocks import official_series

# Landings in 2017 (t), worked out from the source files without our readers; surveys in Table 1.
EXPECTED = {
    "cod.27.47d20": (1983, 37_671, 2),
    "whg.27.47d": (1983, 15_367, 2),
    "had.27.46a20": (1983, 32_843, 2),
    "pok.27.3a46": (2002, 88_010, 1),
    "ple.27.420": (2000, 75_494, 3),
    "sol.27.4": (2002, 12_359, 2),
    "cod.27.6a": (1983, 795, 5),
    "whg.27.6a": (1983, 176, 5),
}


@pytest.mark.parametrize("code", EXPECTED)
def test_each_stock_has_the_papers_years_and_surveys(mirror, code):
    stock, (first_year, tonnes, surveys) = load_stock(code), EXPECTED[code]
    assert (stock.years[0], stock.years[-1], len(stock.surveys)) == (first_year, 2017, surveys)
    assert (stock.landings * stock.landings_weight).loc[2017].sum() == pytest.approx(tonnes, abs=1)
    assert max(survey.years[-1] for survey in stock.surveys) == 2017
    assert (stock.bycatch is not None) == (code in ("whg.27.47d", "had.27.46a20"))


@pytest.mark.parametrize(
    ("code", "shares"), [("whg.27.47d", [0.38, 0.25]), ("had.27.46a20", [0.22, 0.04])]
)
def test_industrial_bycatch_at_ages_1_and_2(mirror, code, shares):
    stock = load_stock(code)
    catch = stock.landings + stock.discards + stock.bycatch
    assert (stock.bycatch.sum() / catch.sum()).loc[[1, 2]].tolist() == pytest.approx(
        shares, abs=0.005
    )


def test_the_official_series_is_the_final_advice(mirror):
    saithe = official_series("pok.27.3a46").set_index(["quantity", "year"])["value"]
    assert (saithe["SSB", 2017], saithe["Fbar", 2017]) == pytest.approx((229_345, 0.323), rel=1e-3)


def test_realisations_share_a_truth_and_have_table_6_errors():
    cases = [simulate_stock(seed=seed) for seed in range(30)]
    assert cases[0].truth.equals(cases[1].truth)
    sd = np.log([case.stock.landings for case in cases]).var(axis=0, ddof=1).mean(axis=0) ** 0.5
    assert sd == pytest.approx(SD_LANDINGS, rel=0.1)  # About four standard errors.
