"""`make handout` as a notebook. tests/external has the test of the PDF."""

import subprocess

import nbformat

from tools.execute import NOTEBOOKS, ROOT


def test_the_handout_lacks_only_the_solutions(tmp_path):
    command = ["make", "handout", "ONLY=01", "FORMAT=notebook", f"HANDOUT={tmp_path}"]
    subprocess.run(command, cwd=ROOT, check=True)
    chapter = [cell.source for cell in nbformat.read(NOTEBOOKS[1], 4).cells]
    handout = [cell.source for cell in nbformat.read(tmp_path / NOTEBOOKS[1].name, 4).cells]
    assert len(handout) < len(chapter)
    assert handout == [source for source in chapter if "<summary>Solution" not in source]
