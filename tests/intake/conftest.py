"""One small stock, written in every format that we read."""

import json

import pandas as pd
import pytest

from discardkit.cli import main
from discardkit.datasets.simulated_stocks import simulate_stock
from discardkit.readers.lowestoft_writer import lowestoft_files

NAMES = {
    "landings": "Landings numbers",
    "discards": "Discards numbers",
    "landings_weight": "Landings weights",
    "discard_weight": "Discards weights",
    "stock_weight": "Stock weights",
    "natural_mortality": "Natural mortality",
    "maturity": "Maturity",
}


@pytest.fixture(scope="session")
def stock():
    """Six years: the first has no discard data, and the second has true zeros."""
    whole = simulate_stock().stock.between(2012)
    discards = whole.discards
    discards.loc[2012], discards.loc[2013, 6:] = float("nan"), 0
    return whole.with_settings(discards=discards)


def long(stock):
    return pd.DataFrame({name: getattr(stock, name).stack() for name in NAMES}).reset_index()


def surveys(stock):
    return pd.concat(
        s.index.stack()
        .rename("index")
        .reset_index()
        .assign(survey=s.name, start=s.timing[0], end=s.timing[1])
        for s in stock.surveys
    )


def lowestoft(stock, folder, keep):
    for name, text in lowestoft_files(stock).items():
        if keep(name):
            (folder / name).write_text(text)


def write_sam(stock, folder):
    filled = stock.with_settings(discards=stock.discards.fillna(0))
    lowestoft(
        filled, folder, lambda name: name[:2] in ["cn", "lf", "lw", "dw", "sw", "nm", "mo", "su"]
    )


def write_index(stock, folder):
    lowestoft(stock, folder, lambda name: name != "lf.dat")


def write_codes_alone(stock, folder):
    lowestoft(stock, folder, lambda name: name not in ("lf.dat", "index.txt"))
    for number, file in enumerate(sorted(folder.iterdir())):
        file.rename(folder / f"FILE{number}.DAT")


def write_tsa(stock, folder):
    def write(name, table, timing=""):
        rows = table.to_csv(sep=" ", header=False, index=False, na_rep="NA", lineterminator="\n")
        (folder / name).write_text(f"A cod\n2012 2017\n1 7+\n{timing}{rows}")

    for name, title in NAMES.items():
        write(f"cod.VIa.{title}.txt", getattr(stock, name))
    for survey in stock.surveys:
        write(f"{survey.name}.dat", survey.index, "{} {}\n".format(*survey.timing))


def write_long(stock, folder):
    long(stock).to_csv(folder / "cod.csv", index=False)
    surveys(stock).to_csv(folder / "surveys.csv", index=False)


def write_continental(stock, folder):
    style = {"sep": ";", "decimal": ",", "index": False, "lineterminator": "\r\n"}
    for name, table in (("cod", long(stock).rename(columns=NAMES)), ("ibts", surveys(stock))):
        text = "Années 2012-2017\r\n\r\n" + table.rename(columns=str.upper).to_csv(**style)
        (folder / f"{name}.CSV").write_bytes(text.encode("cp1252"))


def write_flr_frame(stock, folder):
    slots = ["landings.n", "discards.n", "landings.wt", "discards.wt", "stock.wt", "m", "mat"]
    rows = long(stock).rename(columns=dict(zip(NAMES, slots, strict=True)))
    rows = rows.melt(["year", "age"], var_name="slot", value_name="data")
    rows.loc[len(rows)] = [2012, None, "landings", 1900]
    rows["age"] = rows["age"].map(lambda age: "all" if pd.isna(age) else int(age))
    rows.assign(unit="unique", iter=1).to_csv(folder / "stock.csv", na_rep="NA")
    surveys(stock).to_csv(folder / "surveys.csv", index=False)


def write_wide(stock, folder):
    for number, (name, title) in enumerate(NAMES.items()):
        table = getattr(stock, name)
        shapes = (table, table.T, table.add_prefix("Age "), table.T.rename_axis(None))
        shapes[number % 4].to_csv(folder / f"{title}.csv")
    surveys(stock).to_csv(folder / "surveys.csv", index=False)


def write_workbook(stock, folder):
    with pd.ExcelWriter(folder / "cod.xlsx") as book:
        for name, title in NAMES.items():
            table = getattr(stock, name).rename(columns={7: "7+"})
            table = table.iloc[0].rename("value") if name == "maturity" else table
            table.to_excel(book, sheet_name=title, startrow=2)
        for s in stock.surveys:
            table = s.index.assign(start=s.timing[0], end=s.timing[1])
            table.to_excel(book, sheet_name=s.name)


WRITERS = {name[6:]: write for name, write in globals().items() if name.startswith("write_")}


@pytest.fixture(params=WRITERS)
def each_format(request):
    return request.param


@pytest.fixture
def written(stock, tmp_path):
    """Writes the stock, or another, in a format, and gives the folder."""

    def write(form, which=stock):
        (folder := tmp_path / form).mkdir()
        WRITERS[form](which, folder)
        return folder

    return write


@pytest.fixture
def checked(capsys):
    """What `discardkit check PATH --json` prints, with its exit status as `status`."""

    def run(path, *options):
        capsys.readouterr()
        status = main(["check", str(path), "--json", *options])
        return json.loads(capsys.readouterr().out) | {"status": status}

    return run
