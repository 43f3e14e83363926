import openpyxl
import pytest

from gearcad import DesignError
from gearcad.base.tables import as_text, open_table, parse_number

LIMIT = 1_000_000


def table_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return open_table(path, LIMIT)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,a,b,c\nµ,1.5,-2.125,3\n", "utf-8"),
        ("name, a, b, c\r\nµ, 1.5, -2.125, 3", "utf-8-sig"),
        ("name,\ta,\tb,\tc\nµ,\t1.5,\t-2.125,\t3", "utf-8"),
        ("name;a;b;c;\rµ;1,5;-2,125;3;\r;;;;\r", "cp1252"),
        ("name\ta\tb\tc\nµ\t1,5\t−2,125\t3\n", "utf-16"),
        ("name  a    b      c\n  µ  1,5  -2,125  3\n", "utf-8"),
        ('"name","a","b","c"\n"µ","1,5","-2,125","3"\n', "utf-8"),
        ("sep=|\nname|a|b|c\nµ|1.5|-2.125|3\n", "utf-8"),
        ("Gears; all of them\n\n```\nname,a,b,c\n   \nµ,1.5,-2.125e0,3\n```\n", "utf-8"),
    ],
)
def test_dialects_give_the_same_cells(tmp_path, text, encoding):
    table = table_of(tmp_path, text, encoding)
    header, row = list(table.rows())[-2:]
    assert header.cells == ["name", "a", "b", "c"]
    assert row.cells[0] == "µ"
    assert [table.number(cell) for cell in row.cells[1:]] == [1.5, -2.125, 3]


def test_rows_know_their_lines(tmp_path):
    table = table_of(tmp_path, 'a,b\n\n"two\nlines",1\nc,2\n')
    assert [row.line for row in table.rows()] == [1, 3, 5]


def test_a_workbook_gives_its_first_sheet_with_cells(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet()
    for row in (["name", "teeth"], [], ["a", 17.0, 1.125, True]):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    rows = list(open_table(tmp_path / "book.xlsx", LIMIT).rows())
    assert rows == [(1, ["name", "teeth"]), (3, ["a", "17", "1.125", "true"])]


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u00a0234,5", ",", 1234.5),
        ("1,234", ",", 1.234),
        ("0,234", "", 0.234),
        ("１２.５", "", 12.5),
        ("nan", "", None),
        ("1e999", "", None),
        ("1_000", "", None),
        ("1.2.3", "", None),
        ("", "", None),
    ],
)
def test_numbers(text, decimal, value):
    assert parse_number(text, decimal) == value


@pytest.mark.parametrize(("text", "decimal"), [("1,234", "."), ("1,234", ""), ("1.234", ",")])
def test_a_mark_that_may_group_thousands_is_not_guessed(text, decimal):
    with pytest.raises(DesignError, match=r"may mean 1\.234 or 1234"):
        parse_number(text, decimal)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04 and no more", "damaged workbook"),
        (b"\xd0\xcf\x11\xe0", "old or locked"),
        (b'a,b\n1,"' + b"x" * 200_000, "line 2: a cell does not end"),
        (b"1," * LIMIT, "larger than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named(tmp_path, data, cause):
    (tmp_path / "bad.csv").write_bytes(data)
    with pytest.raises(DesignError, match=cause):
        open_table(tmp_path / "bad.csv", LIMIT)


def test_text_is_no_formula():
    assert [as_text(cell) for cell in ("=1+1", " @x", "a=b")] == ["'=1+1", "' @x", "a=b"]
