"""Written Lowestoft files, read back by our reader and by position, as SAM and FLR read them."""

import re
from dataclasses import replace

import numpy as np
import pytest

from discardkit import load_stock, raising
from discardkit.datasets.simulated_fishery import simulate_fishery
from discardkit.readers.lowestoft_writer import lowestoft_files


@pytest.fixture(scope="module")
def stock():
    simulated = simulate_fishery()
    landings, (survey, fleet) = simulated.stock.landings, simulated.stock.surveys
    landings.loc[2005, 1] = 0
    index = survey.index
    index.loc[2010, 1] = np.nan
    surveys = (replace(survey, name="2nd 'quarter'\n#é", index=index), fleet)
    odd = replace(simulated.stock, name="=1+1\nÞorskur", landings=landings, surveys=surveys)
    return raising.raise_stock(odd, simulated.fishery)


@pytest.mark.parametrize("entry", ["", "index.txt"])
def test_the_stock_reads_back_as_a_sam_folder_and_by_its_index(stock, tmp_path, entry):
    for name, text in lowestoft_files(stock).items():
        (tmp_path / name).write_text(text, "ascii")
    read = load_stock(tmp_path / entry)
    for name in ("landings", "discards", "discard_weight", "stock_weight", "natural_mortality"):
        np.testing.assert_allclose(getattr(read, name), getattr(stock, name), rtol=1e-6, atol=1e-4)
    if not entry:
        for ours, theirs in zip(stock.surveys, read.surveys, strict=True):
            np.testing.assert_allclose(theirs.index, ours.index, rtol=1e-7)
            assert theirs.timing == ours.timing


def test_five_header_lines_come_before_tables_that_add_up(stock):
    files = {name: text.splitlines() for name, text in lowestoft_files(stock).items()}
    assert files["cn.dat"][1:5] == ["1 25", "2001 2020", "1 8", "1"]
    names = ("cn", "cw", "ca", "ln", "lw", "dn", "dw", "lf")
    cn, cw, ca, ln, lw, dn, dw, lf = (np.loadtxt(files[f"{name}.dat"][5:]) for name in names)
    assert np.isfinite([cw, lf]).all()
    np.testing.assert_allclose([ln + dn, ln * lw + dn * dw, ln], [cn, cn * cw, cn * lf], rtol=1e-6)
    np.testing.assert_allclose((cn * cw).sum(axis=1), ca, rtol=1e-6)
    codes = [files[name][1] for name in files["index.txt"][2:]]
    assert len(set(codes)) == len(codes)


def test_only_survey_names_start_with_a_letter(stock):
    lines = lowestoft_files(stock)["survey.dat"].splitlines()[2:]
    assert [x for x in lines if re.match("[A-Za-z#]", x)] == ["Series 2nd quarter e", "Beam LPUE"]
