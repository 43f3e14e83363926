import os
import re
import subprocess

import numpy as np
import pytest
from lxml import html

import gearcad
from tests.metrology.measuring import nominals, saved, template
from tests.support import program

NAME = "<img src=x onerror=alert(1)> & {{ 7 }}"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder, gear = tmp_path_factory.mktemp("report"), template("spur").named("<b>gear")
    _, points, _ = nominals(gear, folder)
    file = saved(folder, points + np.array([0.01, 0, 0]), f"{NAME}.csv")
    result = gearcad.compare(gear, file, folder, tolerance_class=5)
    return result, folder / f"{NAME}.report.html"


def chromium(page, profile, *options):
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        f"--user-data-dir={profile}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    command = [program("chromium"), *flags, *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=180).stdout


def test_the_page_needs_no_other_file(report):
    page = html.fromstring(report[1].read_bytes())
    assert not page.xpath("//script | //link | //@href")
    assert all(source.startswith("data:image/png") for source in page.xpath("//@src"))
    assert not re.search(r"\bnan\b|url\(", re.sub(r'"data:[^"]*"', "", report[1].read_text()))


def test_chromium_shows_the_verdict_first_and_names_as_text(report, tmp_path):
    result, path = report
    page = html.fromstring(chromium(path, tmp_path, "--dump-dom").decode())
    assert page.xpath("//header/h1/following-sibling::*[1]/strong/text()") == ["FAIL"]
    assert {NAME + ".csv", "<b>gear"} <= set(page.xpath("//dd/text()"))
    assert page.xpath("//h2/text()")[2:] == [
        "Profile",
        "Helix",
        "Pitch and runout",
        "Deviation maps",
    ]
    assert f"{result['iso1328']['Fr']:.1f}" in page.xpath(
        "//*[@id='values']//td[@class='out']/text()"
    )
    assert len(page.xpath("//polyline[@class='curve']")) == 16
    assert len(page.xpath("//figure[@class='bars']//rect")) == 5 * 20
    assert len(page.xpath("//img")) == 2 * (20 + 2)


def test_chromium_prints_it_on_a_few_pages(report, tmp_path):
    chromium(report[1], tmp_path / "profile", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 4
