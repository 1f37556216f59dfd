import pandas as pd
import pytest

from discardkit import InputError
from discardkit.datasets.lengths import write_example
from discardkit.readers.samples import read_samples


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    write_example(folder := tmp_path_factory.mktemp("example"))
    return pd.read_csv(folder / "samples.csv").groupby(["year", "source"]).head(120)


@pytest.fixture
def read(tmp_path):
    def read(table, unit=None, **options):
        table.to_csv(tmp_path / "samples.csv", index=False, **options)
        return read_samples(tmp_path / "samples.csv", unit)

    return read


def test_every_form_of_the_same_samples_reads_alike(example, read, tmp_path):
    expected = read(example).table
    assert expected["count"].sum() == example["count"].sum()
    in_mm = example.assign(length=10 * example["length"] + 7)
    example.to_excel(tmp_path / "samples.xlsx", index=False)
    for found in (
        read(example.loc[example.index.repeat(example["count"])].drop(columns="count")),
        read(example.assign(length=example["length"] + 0.5), sep=";", decimal=","),
        read(example.rename(columns=str.upper).replace({"sea": "At sea"}), encoding="utf-16"),
        read(in_mm, "mm"),
        read(in_mm.rename(columns={"length": "Length (mm)"})),
        read(in_mm.assign(unit="mm")),
        read_samples(tmp_path / "samples.xlsx"),
    ):
        pd.testing.assert_frame_equal(found.table, expected)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: 10 * t["length"],
        lambda t: t["length"].mask(t["source"] == "ashore", 10 * t["length"]),
        lambda t: t["length"] + 80,  # A sprat, to the millimetre.
        lambda t: 5 * (t["length"] // 3),  # Smaller fish still, in 5 mm classes.
    ],
)
def test_millimetres_are_never_read_as_centimetres(example, read, change):
    with pytest.raises(InputError, match=r"samples.csv.* mm.*length_unit"):
        read(example.assign(length=change(example)))


def test_names_that_look_alike_are_one_ship(read):
    ships = ["Þór II", "Þo\u0301r\u00a0II", "12", "12.0"]
    found = read(pd.DataFrame({"source": "sea", "ship": ships, "sample": 1, "length": 41}))
    assert found.table["count"].tolist() == [2, 2]


def test_a_stated_unit_is_believed_unless_it_is_contradicted(example, read):
    tuna = example.assign(length=4 * example["length"])
    assert read(tuna, "cm").table["length"].max() == tuna["length"].max()
    with pytest.raises(InputError, match="both cm and mm"):
        read(tuna.rename(columns={"length": "length_mm"}), "cm")
    with pytest.raises(InputError, match="length_unit cannot be 'inch'"):
        read(tuna, "inch")


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("length", "-35", "it cannot be negative"),
        ("length", "0", "above zero"),
        ("count", "many", "not a number"),
        ("source", "port", "sea or ashore"),
        ("ship", "", "every row needs one"),
        ("ship", "NA", "every row needs one"),
        ("ship", "MADE-UP 1", "another letter case"),
        ("year", "", "every row needs a number"),
        ("species", "cod", "one species"),
        ("raising", "0", "above zero"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(example, read, column, value, message):
    table = example.assign(species="haddock", raising=1).astype(str)
    table.loc[3, column] = value
    with pytest.raises(InputError, match=f"samples.csv, line 5: {column} is .*{message}"):
        read(table)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"count": "freq"}, "Rename it to count"),
        ({"year": "years"}, "Rename it to year"),
        ({"length": "size"}, "exactly one of the columns length"),
        ({"ship": "vessel"}, "lacks the column ship"),
    ],
)
def test_a_misnamed_column_is_not_passed_over(example, read, names, message):
    with pytest.raises(InputError, match=message):
        read(example.rename(columns=names))


def test_raised_counts_keep_their_total_and_get_a_note(example, read):
    found = read(example.assign(count=1.25 * example["count"], country="IE"))
    total = found.table["count"] @ found.table["raising"]
    assert total == pytest.approx(1.25 * example["count"].sum())
    assert "look raised" in found.notes[-1]
    assert "not used: country" in found.notes[0]
