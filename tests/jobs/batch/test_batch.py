import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gearcad
from gearcad.jobs.batch import catalog
from tests.jobs.batch.support import builds, messages, outputs, statuses, summary, table
from tests.support import read_step, run, run_json

PAIRS = "name,module,teeth,face_width,pinion.teeth,wheel.teeth"


def batch(path, **options):
    return gearcad.batch(path, **{"formats": "step", "workers": 1, **options})


def test_a_catalog_holds_the_gears_of_its_table():
    path = table("spur,2,20,8", "bad,2,20.5,8", "pair,1,,5,18,25", header=PAIRS)
    result = run_json("batch", path, "--workers", 1, status=2)
    assert statuses(result) == {"spur": "built", "bad": "failed", "pair": "built"}
    assert summary()[1]["message"] == "teeth = 20.5 must be a whole number."
    assert {Path(file).name for file in result["files"]} == outputs() | {"gears.summary.csv"}
    assert {"spur.stl", "spur.nominal.csv", "pair-pinion.step", "pair-wheel.stl"} < outputs()
    (solid,) = read_step("out/spur.step")
    assert solid.isValid()
    assert solid.BoundingBox().xmax == pytest.approx(22, abs=1e-3)
    assert solid.Volume() == pytest.approx(math.pi * 20**2 * 8, rel=0.03)
    assert len(read_step("out/pair.step")) == 2
    sheet = json.loads(Path("out/pair.json").read_text())
    assert sheet["pair"]["center_distance"] == pytest.approx(21.5)
    assert set(sheet["files"]) < outputs()

    again = run("batch", table("spur,2.0,20,8"))
    assert again.exit_code == 0
    assert "0 built, 1 unchanged, 0 failed" in again.stdout


def test_a_script_needs_no_main_guard_and_loads_no_kernel(stand_in):
    table("a")
    Path("script.py").write_text(
        "import sys, gearcad\n"
        "print(gearcad.batch('gears.csv')['built'], {'OCP', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "script.py"], text=True) == "1 set()\n"


def test_a_rerun_builds_only_what_is_missing_or_changed(stand_in):
    names = ["same", "edited", "deleted", "truncated", "altered"]
    batch(table(*names))
    Path("out/deleted.step").unlink()
    Path("out/truncated.step").write_text("")
    Path("out/altered.step").write_text(Path("out/altered.step").read_text().upper())
    seen = []
    path = table("new", *names[2:], "edited,1,21,5", "same")
    result = batch(path, progress=lambda *step: seen.append(step))
    assert sorted(name for name, _ in builds()[5:]) == sorted(["new", *names[1:]])
    assert (result["built"], result["unchanged"], result["failed"]) == (5, 1, 0)
    assert "teeth=21" in Path("out/edited.step").read_text()
    assert seen == [(done, 6) for done in range(7)]

    shutil.copytree("out", "copy", copy_function=shutil.copyfile)
    assert batch(path, out="copy")["unchanged"] == 6


def test_options_and_the_version_are_part_of_the_design(stand_in, monkeypatch):
    path = table("a")
    batch(path)
    assert batch(path, formats="stl")["built"] == 1
    assert batch(path, formats="stl,step")["unchanged"] == 1
    assert batch(path, schema="AP242")["built"] == 1
    assert outputs() == {"a.step"}
    monkeypatch.setattr(catalog, "VERSION", "99")
    assert batch(path, schema="AP242")["built"] == 1


def test_files_of_an_earlier_design_go_unless_the_user_changed_them(stand_in):
    batch(table("a,1,,5,18,25", "b", header=PAIRS))
    Path("out/a-wheel.step").write_text("my own work")
    result = batch(table("a", "b,1,2,5"))
    assert outputs() == {"a.step", "a-wheel.step", "b.step"}
    assert "from an earlier run" in messages(result)["b"]
    assert batch(table("a", "b"))["unchanged"] == 2


def test_the_earlier_row_gets_a_file_that_two_want(stand_in):
    pair = "slow,1,,5,18,25"
    result = batch(table(pair, "Slow-Pinion", "slow-other", header=PAIRS), workers=2)
    assert statuses(result) == {"slow": "built", "Slow-Pinion": "failed", "slow-other": "built"}
    assert "clashes with line 2" in messages(result)["Slow-Pinion"]

    result = batch(table("slow-pinion", pair, header=PAIRS))
    assert statuses(result) == {"slow-pinion": "built", "slow": "failed"}
    assert Path("out/slow-pinion.step").read_text().startswith("InvoluteGear")


def test_no_row_replaces_the_summary_the_table_a_folder_or_what_a_link_points_to(stand_in):
    Path("out/folder.csv").mkdir(parents=True)
    Path("precious").write_text("precious")
    Path("out/link.csv").symlink_to("../precious")
    path = Path(table("gears", "gears.summary", "folder", "link")).replace("out/gears.csv")
    # The stand-in writes this format as <name>.csv.
    found = messages(batch(path, formats="csv"))
    assert "the table itself" in found["gears"]
    assert "the summary" in found["gears.summary"]
    assert "is a folder" in found["folder"]
    assert not found["link"]
    assert Path("precious").read_text() == "precious"


def test_names_stay_text_in_the_summary(stand_in):
    risky = ["=1+1", "+a", "-a", "@a", "=a/b", "007", "1E5", "3-20", "MAR20", "true"]
    plain = ["m2-z20", "Größe 1", "marker1"]
    result = batch(table(*risky, *plain))
    assert list(statuses(result)) == [*risky, *plain]
    assert [row["name"] for row in summary()] == [*(f"'{name}" for name in risky), *plain]
    assert not [
        cell for row in summary() for cell in row.values() if cell.startswith(tuple("=+-@"))
    ]


def test_a_damaged_ledger_costs_only_a_rebuild(stand_in):
    Path("out").mkdir()
    Path("out/.batch-ledger").write_text("no database " * 100)
    assert batch(table("a"))["built"] == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--workers", 0], "workers = 0"),
        (["--time-limit", "nan"], "time_limit = nan"),
        (["--format", "stpe"], "Did you mean"),
        (["--schema", "AP203"], "schema ="),
        (["--scheduler", ""], "no address"),
        (["--out", "gears.csv"], "it is a file"),
    ],
)
def test_bad_options(arguments, cause):
    assert cause in run_json("batch", table("a"), *arguments, status=2)["error"]
    assert not Path("out").exists()
