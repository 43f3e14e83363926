"""Every example in the README and the docs is run, page by page, in an empty folder."""

import re
import shlex
import shutil

import pytest

from tests.support import ROOT, TEMPLATES, program, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SET_UP = ("python -m pip ", "pytest", "python -m benchmarks.", ".ci/run", "PYTHON=")
"""Commands that install, test or time the project, and are no examples of it."""


def run_commands(script):
    for line in script.replace("\\\n", " ").splitlines():
        for command in line.split("&&"):
            words = shlex.split(command, comments=True)
            if words and not command.strip().startswith(SET_UP):
                assert words[0] == "gearcad", f"this test cannot run: {command}"
                if "--solve" in words and {"solid", "contact"} & set(words):
                    program("ccx")
                result = run(*words[1:])
                assert result.exit_code == 0, f"{command}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TEMPLATES, "templates")
    names = {"__name__": "example"}
    for language, file, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        titled = re.match(r"# (\S+\.toml)\b", code)
        if file or (language == "toml" and titled):
            (tmp_path / (file or titled[1])).write_text(code, encoding="utf-8")
        elif language == "sh":
            run_commands(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            assert language == "text", f"a {language} block that is not run: {code[:60]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_key_is_documented():
    import gearcad

    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    classes = [getattr(gearcad, name) for name in gearcad.__all__]
    keys = {key for each in classes for key in getattr(each, "model_fields", ())}
    assert sorted(key for key in keys if not re.search(rf"[`\[.]{key}\b", text)) == []
