import base64
import math
import random
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
import trimesh

import gearcad
from gearcad.metrology.formats import measured
from gearcad.metrology.formats.reading import read_points
from tests.metrology.measuring import columns, nominals, rows_of, template
from tests.support import TEMPLATES, shared

POINTS = np.array([[19.125, -1.5, 2.0], [20.375, 1.625, 10.0], [-3.75, 21.25, 18.0]])


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "points.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return read_points(path, **options)


def table(row, points=POINTS):
    return "".join(row.format(x=x, y=y, z=z, n=n) for n, (x, y, z) in enumerate(points.tolist(), 1))


# Each is a head, a row, a decimal mark, an encoding and the size of the unit.
DIALECTS = [
    ("x,y,z\n", "{x},{y},{z}\n", ".", "utf-8-sig", 1),
    ("", "{x},{y},{z}\r\n", ".", "utf-8", 1),
    ("", "  {x}   {y}\t{z}\n\n", ".", "utf-8", 1),
    ("", "{x} {y} {z}\n", ",", "utf-8", 1),
    ("", "P{n};{n};{x};{y};{z};0;0,6;0,8\n", ",", "utf-8", 1),
    ("Prüfung; 3, 4\n\nNr;X [mm];Y [mm];Z [mm];\n", "{n};{x};{y};{z};\r", ",", "cp1252", 1),
    ("Z\tName\tY\tX\n", "{z}\tP {n}\t{y}\t{x}\n", ",", "utf-16", 1),
    ("X (in),Y (in),Z (in)\n", '"{x}","{y}","{z}"\n', ".", "utf-8", 25.4),
    ("# X [µm] Y [µm] Z [µm]\n", "{x} {y} {z}\n", ".", "utf-8", 0.001),
    ("x,y,z\nm,m,m\n", "{x},{y},{z}\n", ".", "utf-8", 1000),
    ("X nom,Y nom,Z nom,XActual,y_meas,Z ist,dx,nx\n", "1,2,3,{x},{y},{z},0,1\n", ".", "utf-8", 1),
    ("Nominal,,,Actual,,\nx,y,z,x,y,z\n", "1,2,3,{x},{y},{z}\n", ".", "utf-8", 1),
    ("XYZIJK    METRIC\n", "{x},{y},{z},1,0,0\n", ".", "utf-8", 1),
    ("XYZIJK\n", "{x},{y},{z},1,0,0\n", ".", "utf-8", 25.4),
    ("3\n", "{x}, {y}, {z}\n", ".", "utf-8", 1),
]


@pytest.mark.parametrize("repeats", [1, 200])
@pytest.mark.parametrize(("head", "row", "mark", "encoding", "size"), DIALECTS)
def test_tables_as_people_save_them(head, row, mark, encoding, size, repeats, tmp_path):
    points = np.tile(POINTS, (repeats, 1))
    found = read(tmp_path, head + table(row, points / size).replace(".", mark), encoding)
    assert found.points == pytest.approx(points, abs=1e-12)
    assert found.warnings == []


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Gear 7"], [], ["Y [mm]", "X [mm]", "Z [mm]"], *POINTS[:, [1, 0, 2]].tolist()):
        book.active.append(row)
    book.save(tmp_path / "points.xlsx")
    assert read_points(tmp_path / "points.xlsx").points == pytest.approx(POINTS)


def test_what_is_skipped_or_assumed_is_said(tmp_path):
    footer = read(tmp_path, "x,y,z\n" + table("{x},{y},{z}\n") + "End of report\n")
    assert "the first is line 5" in footer.warnings[0]
    assert "columns 1 to 3" in read(tmp_path, table("{x} {y} {z} 0.5\n")).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z\n1.5,2,3\n1.5,n/a,3\n", "line 3: y = 'n/a' is not a number"),
        ("x,y,z\n" + "1.5,2,3\n" * 500 + "nan,2,3\n", "line 502: x = 'nan'"),
        ("x,y,z\n" + "1.5,2,3\n" * 500 + "1,047.5,2,3\n", "line 502: has 4 cells"),
        ("x,y,z\n1.5,2,3\n1.5,2\n", "line 3: z is missing"),
        ("x,y,z\n19,125,1,5,2,0\n", "line 2: has 6 cells"),
        ("19,125,1,5,2,0\n", "line 1: has 6 whole numbers"),
        ("x;y;z\n1,5;2,5;1.047\n", "line 2: 1.047 may mean 1.047 or 1047"),
        ("x,y,z,x\n1,2,3,4\n", "line 1: columns 1 and 4 are all named x"),
        ("x [mm],y [in],z\n1,2,3\n", "line 1: .* differ in unit"),
        ("x [ft],y [ft],z [ft]\n1,2,3\n", "line 1: the unit of 'x .ft.' is not known"),
        ("19.1,2.5,3,19.102,2.501,3\n", "line 1: holds two points"),
        ("x,y\n1.5,2.5\n", "line 2: there are not three numbers"),
        ("x,y,z\n", "holds no points"),
        ("ISO-10303-21;\n", "is a STEP model"),
    ],
    ids=lambda text: text[-24:],
)
def test_doubtful_tables_name_the_line_and_the_cause(text, cause, tmp_path):
    with pytest.raises(gearcad.DesignError, match=cause):
        read(tmp_path, text)


def test_too_many_points_are_refused_before_they_are_read(tmp_path, monkeypatch):
    head = b"ply\nformat binary_little_endian 1.0\nelement vertex 20000001\nend_header\n"
    with pytest.raises(gearcad.DesignError, match="more than 20,000,000 points"):
        read(tmp_path, head)
    with pytest.raises(gearcad.DesignError, match="more than 20,000,000 lines"):
        read(tmp_path, b"1\n" * 20_001_000)
    monkeypatch.setattr(measured, "MAX_POINTS", 2)
    with pytest.raises(gearcad.DesignError, match="more than 2 points"):
        read(tmp_path, table("{x},{y},{z}\n"))


def dmis_results(generator, points):
    """A results file in a random dress, which the standard's free form allows."""
    unit, size = generator.choice([("MM", 1), ("INCH", 25.4), ("CM", 10)])
    angles = generator.choice(["ANGDEC", "ANGRAD", "ANGDMS"])
    statements = [["FILNAM", "/", "'a $$ b'", ",", "05.2"], ["UNITS", "/", unit, ",", angles]]
    for number, (x, y, z) in enumerate((points / size).tolist()):
        if generator.random() < 0.5:
            place = ["CART", f"{x:+.9f}", f"{y:.9e}", f"{z:.9f}"]
        else:
            turn = math.atan2(y, x)
            minutes, seconds = divmod(abs(math.degrees(turn)) * 3600, 60)
            text = {
                "ANGRAD": f"{turn:.12f}",
                "ANGDEC": f"{math.degrees(turn):.10f}",
                "ANGDMS": f"{'-' * (turn < 0)}{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:.7f}",
            }[angles]
            place = ["POL", f"{math.hypot(x, y):.9f}", text, f"{z:.9f}"]
        for label, values in (("F", ["CART", "1", "2", "3"]), ("FA", place)):
            words = [word for value in (*values, "0", ".6", "-0.8") for word in (",", value)]
            statements.append([label, "(", f"P{number}", ")", "=", "FEAT", "/", "POINT", *words])
    lines = []
    for words in [*statements, ["ENDFIL"]]:
        gaps = generator.choices(
            ["", " ", "\t", "$\n", " $ \n  "], [20, 4, 1, 1, 1], k=len(words) - 1
        )
        line = "".join(word + gap for word, gap in zip(words, [*gaps, ""], strict=True))
        lines.append(generator.choice([str.upper, str.lower, str.title])(line))
        lines += generator.choices(
            ["", "$$ FA(X)=FEAT/POINT,CART,9,9,9,0,0,1 $"], k=generator.randrange(2)
        )
    return "\n".join(lines).replace("\n", generator.choice(["\n", "\r\n"]))


def test_dmis_in_any_dress_gives_its_points(tmp_path):
    for seed in range(150):
        generator = random.Random(seed)
        points = np.random.default_rng(seed).uniform(-200, 200, (generator.randint(1, 8), 3))
        text = dmis_results(generator, points)
        found = read(tmp_path, text, generator.choice(["utf-8", "utf-16", "utf-8-sig"]))
        assert found.points == pytest.approx(points, abs=1e-6), text
        assert found.warnings == []


def test_damaged_dmis_is_read_or_refused_but_never_crashes(tmp_path):
    refused = 0
    for seed in range(400):
        generator = random.Random(seed)
        text = list(dmis_results(generator, POINTS))
        for _ in range(generator.randint(1, 6)):
            text[generator.randrange(len(text))] = generator.choice(["", *",$/():'\n9E-", "e999"])
        try:
            assert np.isfinite(read(tmp_path, "".join(text)).points).all()
        except gearcad.DesignError:
            refused += 1
    assert 100 < refused < 400


def test_our_dmis_program_with_its_nominals_as_results(tmp_path):
    gear = template("spur")
    gearcad.nominal(gear, tmp_path, formats="dmis", teeth="1,9", probe_radius=0.3)
    program = tmp_path / "spur.nominal.dmi"
    with pytest.raises(gearcad.DesignError, match="If this is the program"):
        gearcad.compare(gear, program, tmp_path)
    (tmp_path / "run.dmo").write_text(program.read_text().replace("\nF(", "\nFA("))
    with pytest.raises(gearcad.DesignError, match="Give --probe-radius"):
        gearcad.compare(gear, tmp_path / "run.dmo", tmp_path)
    result = gearcad.compare(gear, tmp_path / "run.dmo", tmp_path, probe_radius=0.3)
    assert result["points"]["flank"] == 180
    assert result["deviation_um"]["rms"] < 0.001


def test_our_xyz_is_read_back(tmp_path):
    _, points, _ = nominals(template("spur"), tmp_path, formats="csv,xyz")
    assert read_points(tmp_path / "spur.nominal.xyz").points == pytest.approx(points)


def test_qif_results(tmp_path):
    gear = gearcad.InvoluteGear(module=4, teeth=24, face_width=20)
    results = shared("samples/qif/minimal-results.qif")
    found = rows_of(gearcad.compare(gear, results, tmp_path, align="none")["files"][0])
    assert [row["flank"] for row in found] == ["right", "left"]
    assert columns(found, ["deviation_um"])[:, 0] == pytest.approx([5, -3], abs=0.002)
    with pytest.raises(gearcad.DesignError, match="If this is the plan"):
        read_points(shared("samples/qif/minimal-plan.qif"))


def test_the_published_qif_sample_has_ball_centers():
    found = read_points(shared("samples/qif/QIF_PTS_SAMPLE.QIF"))
    assert found.probe[:6].tolist() == [0] * 6
    assert found.points[6] == pytest.approx([3.54516458565, 0.0037440421, -1.82916012241])
    assert found.probe[6] == pytest.approx(2.49978271104)


def test_qif_binary_points_in_inches(tmp_path):
    data = base64.b64encode((POINTS / 25.4).astype("<f8").tobytes()).decode()
    found = read(
        tmp_path,
        f"""<QIFDocument><FileUnits><PrimaryUnits><LinearUnit><UnitName>inch</UnitName></LinearUnit>
        </PrimaryUnits></FileUnits><MeasuredPointSet id="1" count="3"><BinaryPoints>{data}
        </BinaryPoints><Compensations>true false 0</Compensations><ProbeRadius>0.1</ProbeRadius>
        </MeasuredPointSet></QIFDocument>""",
    )
    assert found.points == pytest.approx(POINTS)
    assert found.probe == pytest.approx([0, 2.54, 2.54])


def test_xml_entities_are_not_expanded(tmp_path):
    (tmp_path / "numbers.txt").write_text("1 2 3")
    for entity in ('"1 2 3"', f'SYSTEM "{(tmp_path / "numbers.txt").as_uri()}"'):
        with pytest.raises(gearcad.DesignError, match="entities are not expanded"):
            read(
                tmp_path,
                f'<?xml version="1.0"?><!DOCTYPE QIFDocument [<!ENTITY p {entity}>]><QIFDocument>'
                "<PointFeatureMeasurement><Location>&p;</Location></PointFeatureMeasurement>"
                "</QIFDocument>",
            )


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "ply"])
def test_scans_give_each_vertex_once(kind, tmp_path):
    box = trimesh.creation.box((2, 4, 6))
    data = box.export(file_type=kind)
    assert sorted(read(tmp_path, data).points.tolist()) == sorted(box.vertices.tolist())
    if kind != "stl_ascii":
        (tmp_path / f"cut.{kind}").write_bytes(data[:-200])
        with pytest.raises(gearcad.DesignError, match="is a damaged"):
            read_points(tmp_path / f"cut.{kind}")


def test_our_own_stl_lies_on_the_surface(tmp_path):
    gear = template("helical-pair").pinion
    result = gearcad.compare(gear, gear.export(tmp_path / "scan.stl"), tmp_path)
    assert result["points"]["far"] == result["points"]["edge"] == 0
    assert result["points"]["flank"] > result["points"]["total"] / 3
    assert max(result["deviation_um"]["max"], -result["deviation_um"]["min"]) < 0.01


def test_neither_command_loads_the_kernel(tmp_path):
    script = (
        "import gearcad, sys; gear = gearcad.load(sys.argv[1]);"
        "gearcad.compare(gear, gearcad.nominal(gear, formats='csv,dmis,qif')['files'][0]);"
        "assert not {'OCP', 'cadquery', 'trimesh', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", script, TEMPLATES / "spur.toml"], cwd=tmp_path, check=True
    )
