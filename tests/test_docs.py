import re

import pytest

from generalized_bezier.core.formats import read_curves
from support.package import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"), re.M | re.S)


def test_python_examples(scene, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert {"wave.step", "rail.glb"} <= {file.name for file in tmp_path.iterdir()}


def test_curve_file_example(tmp_path):
    (tmp_path / "rail.json").write_text(blocks("file-formats.md", "json")[0])
    assert read_curves(tmp_path / "rail.json")[0].paths[0].joints == ("CORNER", "G1")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text("utf-8"))):
        assert (page.parent / target).is_file()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text("utf-8").lower()
