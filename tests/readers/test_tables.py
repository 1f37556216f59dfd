import openpyxl
import pytest

from discardkit import InputError
from discardkit.readers.tables import read_table


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv", ["ship", "mean_length"])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ship,mean_length\nÞór,30.5\nB,1\n", "utf-8-sig"),
        ("Survey, 2019\r\n\r\nMean length;SHIP\r\n30,5;Þór\r\n;\r\n1;B", "cp1252"),
        ('ship\tmean_length\t\n# checked\n"Þór"\t 30.5 \t\nB\t1\t\n', "utf-16"),
    ],
)
def test_the_ways_people_save_one_table(tmp_path, text, encoding):
    table = read(tmp_path, text, encoding)
    assert table.text("ship").tolist() == ["Þór", "B"]
    assert table.numbers("mean_length").tolist() == [30.5, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ship;mean_length\nA;1,234\n", "line 2: mean_length is '1,234': the comma could be"),
        ("ship,mean_length\nA,30,5\n", "line 2: the row has 3 values"),
        (
            "ship,mean_length\n\nA,3\nB,tall\n",
            "line 4: mean_length is 'tall': that is not a number",
        ),
        ("ship,mean_length\nA,-3\n", "line 2: .* cannot be negative"),
        ("ship,mean_length\nA,\n", "line 2: mean_length is empty"),
        ("ship,size\nA,3\n", "line 1: the header lacks the column mean_length"),
    ],
)
def test_faults_name_the_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text).numbers("mean_length")


def test_a_workbook_is_searched_for_the_sheet_with_the_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["Ship", "Mean length"], ["A", 30.5]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", ["ship", "mean_length"])
    assert table.numbers("mean_length").to_dict() == {4: 30.5}
