"""These tests follow the page on adding a parser to the letter, and run its commands from an installed wheel."""

import re
import shutil
import subprocess
import sys

import pytest
from docs_support import code_blocks, run_script
from support import DEV, ROOT, TEST, heads_of, is_tree, rows_of

pytestmark = pytest.mark.slow
PAGE = ROOT / "docs/development/adding-a-parser.md"


def follow(title, folder):
    """Make the edits of one section in a clone, install that, run the section's commands, and return their output."""
    clone = folder / "clone"
    for name in ("dptk", "configs"):
        shutil.copytree(ROOT / name, clone / name)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, clone)
    section = folder / "section.md"
    section.write_text(PAGE.read_text("utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0], "utf-8")
    blocks, edits = code_blocks(section), []
    for code in (code for language, code in blocks if language != "sh"):
        name, registry, text = re.fullmatch(r"# ([^,\n]+)(?:, at the end of (\w+))?\n(.*)", code, re.DOTALL).groups()
        if registry:
            assert text.count("\n") == 1
            old = (clone / name).read_text("utf-8")
            end = old.index("}", re.search(rf"\n{registry}\b.* = {{", old).end())
            text = f"{old[:end]}    {text}{old[end:]}"
        assert (clone / name).exists() == bool(registry)
        (clone / name).write_text(text, "utf-8")
        edits += ["line" if registry else "module"] * name.endswith(".py")
    assert edits == ["module", "line"]
    subprocess.run([sys.executable, "-m", "hatchling", "build", "--target=wheel"], cwd=clone, check=True)
    install = "install", "--quiet", "--no-deps", "--no-index", "--no-compile", "--target", folder / "installed"
    subprocess.run([sys.executable, "-m", "pip", *install, *clone.glob("dist/*.whl")], check=True)
    shutil.rmtree(clone)
    (folder / "data-samples").symlink_to(ROOT / "data-samples")
    return run("".join(code for language, code in blocks if language == "sh"), folder)


def run(script, folder, status=0):
    return run_script(script, folder, status, PYTHONPATH=str(folder / "installed"))


def test_a_new_scorer_trains_and_parses(tmp_path):
    printed = follow("A scorer", tmp_path)
    uas, las = map(float, re.search(r"^counting.conllu +(\S+) +(\S+)", printed, re.MULTILINE).groups())
    assert uas > 60 and las > 50  # attaching each word to the next gets under 40
    lists = run("echo The dog barked . | dptk parse counting.dptk --from tokens --kbest 3 --quiet", tmp_path)
    assert len(set(heads_of(lists))) == 3 and all(map(is_tree, heads_of(lists))) and rows_of(lists)[0][0][3] == "DET"


def test_a_new_stage_sees_the_trees_of_the_parser(tmp_path):
    def arcs(path):
        rows = (row for rows in rows_of(path.read_text("utf-8")) for row in rows)
        return [(row[7], abs(int(row[6]) - int(row[0])) * (row[6] != "0"), row[9].split("|")) for row in rows]

    follow("A stage", tmp_path)
    trained, marked = arcs(DEV), arcs(tmp_path / "marked.conllu")
    limits = {label: length for label, length, _ in sorted(trained)}
    assert [("Long=Yes" in misc) for *_, misc in marked] == [length > limits[label] for label, length, _ in marked]
    assert {"Long=Yes", "SpaceAfter=No|Long=Yes"} <= {"|".join(misc) for *_, misc in marked}


def test_a_new_format_is_written_detected_and_read(tmp_path):
    assert "the json-pairs output does not keep" in follow("A format", tmp_path)
    before, after = (rows_of(path.read_text("utf-8")) for path in (TEST, tmp_path / "back.conllu"))
    assert [[(row[1], row[4]) for row in rows] for rows in after] == [[(r[1], r[4]) for r in rows] for rows in before]
    damaged = run("echo '[1]' >> test.pairs; dptk convert test.pairs -o again.conllu", tmp_path, status=1)
    assert f"test.pairs:{len(before) + 1}: this is not a list" in damaged
