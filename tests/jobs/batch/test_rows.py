import itertools
import random
from pathlib import Path

import openpyxl
import pytest

from gearcad import DesignError
from gearcad.jobs.batch.names import turns
from gearcad.jobs.batch.rows import read_rows
from tests.jobs.batch.support import table

EXPECTED = [
    ("Größe 1", {"module": 1.125, "teeth": 20, "herringbone": True, "keyway": [4, 1.8]}),
    ("007", {"module": 2.5, "pinion": {"teeth": 17}}),
]
COMMAS = (
    "name,module,teeth,herringbone,keyway,pinion.teeth\n"
    'Größe 1,1.125,20,true,"[4, 1.8]"\n007,2.5,,,,17\n'
)
SEMICOLONS = (
    "Katalog;;\r\n\r\n;Name;Module;Teeth;Herringbone;Keyway;Pinion.Teeth;Notes;# price\r\n"
    ";Größe 1;1,125;20,0;WAHR;[4, 1.8];;x, y;3\r\n;;;;\r\n# pairs\r\n;007;2,5;;;;17;;\r\n"
)


def read(path, **changes):
    return read_rows(Path(path), changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [COMMAS, SEMICOLONS, SEMICOLONS.replace(";", "\t")])
def test_csv_as_people_save_it(text, encoding):
    Path("gears.csv").write_bytes(text.encode(encoding))
    assert [(row.name, row.keys) for row in read("gears.csv")] == EXPECTED


def test_workbook():
    book = openpyxl.Workbook()
    book.active.append(["name", "module", "teeth", "herringbone", "keyway", "pinion.teeth"])
    book.active.append(["Größe 1", 1.125, 20.0, True, "[4, 1.8]"])
    book.active.append(["007", 2.5, None, None, None, 17])
    book.save("gears.xlsx")
    assert [(row.name, row.keys) for row in read("gears.xlsx")] == EXPECTED


def test_a_later_header_has_its_own_columns():
    _, second = read(table("a", "face_width,name,teeth,module", "8,b,30,2"))
    assert (second.name, second.keys) == ("b", {"face_width": 8, "teeth": 30, "module": 2})


def test_a_name_in_an_unknown_code_page_is_warned_of():
    Path("gears.csv").write_bytes("name,teeth\nшестерня,20\nplain,20".encode("cp1251"))
    assert [len(row.warnings) for row in read("gears.csv")] == [1, 0]


def test_changes_override_every_row():
    rows = read(table("a", "b"), teeth=30, bore=5)
    assert [row.keys for row in rows] == 2 * [
        {"module": 1, "teeth": 30, "face_width": 5, "bore": 5}
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("module,teeth\n1,20", "no name column"),
        ("name,module", "no rows"),
        ("name,face width,Face_Width\na,1,2", "set the same key"),
        ("name,pinion.teeth,pinion\na,1,2", "set the same key"),
    ],
)
def test_a_fault_of_the_whole_table(text, cause):
    Path("gears.csv").write_text(text)
    with pytest.raises(DesignError, match=cause):
        read("gears.csv")


def test_a_decimal_comma_among_commas_does_not_shift_the_cells_unnoticed():
    shifted, doubtful, sound = read(table("a,2,5,20,10", 'b,"1,250",20,10', "c,1.5,20,10"))
    assert "column 5 holds '10'" in shifted.fault
    assert "module = 1,250 may mean 1.250 or 1250" in doubtful.fault
    assert not sound.fault


@pytest.mark.parametrize(
    "name",
    [
        *("", "..", ".", "../a", "/tmp/a", "a/b", "..\\a", "C:a", "a*", ".hidden", "a\nb"),
        *("NUL", "con.1", "Com1", "aux .x", "LPT²", "a\u202eb", "é" * 101),
    ],
)
def test_unsound_names_are_refused(name):
    first, second = read(table(f'"{name}",1,20,5', "console 1.5 ø"))
    assert first.fault.startswith("name ")
    assert not second.fault


@pytest.mark.parametrize("pair", [("a", "a"), ("Gear", "gEAR"), ("é", "e\u0301"), ("Ä", "a\u0308")])
def test_the_earlier_of_two_like_names_wins(pair):
    first, second = read(table(*pair))
    assert not first.fault
    assert "taken by line 2" in second.fault


def test_a_row_waits_for_all_earlier_rows_that_may_want_its_files():
    names = ["-".join(each) for size in (1, 2, 3) for each in itertools.product("ab", repeat=size)]
    random.Random(1).shuffle(names)
    for (first, early), (second, late) in itertools.combinations(
        zip(names, turns(names), strict=True), 2
    ):
        if first.startswith(f"{second}-") or second.startswith(f"{first}-"):
            assert early < late
    assert turns(["m1-z20", "m1-z21", "m1-z2"]) == [0, 0, 0]
