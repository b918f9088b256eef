import re
import runpy

import pytest
import yaml
from docs_support import CODE, code_blocks, run_script
from support import ROOT

from dptk import __version__
from dptk.cli.main import dptk
from dptk.config.presets import preset_names

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def shapes(text):
    """The lines without their numbers and padding, which change with the machine and the presets."""
    return [" ".join(re.sub(r"-?\d[\d.,]*", "0", line).split()) for line in text.splitlines() if line.strip(". ")]


@pytest.mark.slow
def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    (tmp_path / "data-samples").symlink_to(ROOT / "data-samples")
    blocks = code_blocks(ROOT / "docs/guides/tutorial.md")
    printed = iter(shapes(run_script("".join(code for language, code in blocks if language == "sh"), tmp_path)))
    shown = shapes("".join(code for language, code in blocks if language == "text"))
    assert len(shown) > 30
    for line in shown:
        assert line in printed  # an iterator, so the order counts too
    for name in ("errors.html", "dog.svg", "beams/plots/beam.svg", "converted.conllu"):
        assert (tmp_path / "build/tutorial" / name).stat().st_size


def test_the_layer_table_is_the_enforced_order():
    listed = re.search(r"^layers = \[(.*?)^\]", (ROOT / "pyproject.toml").read_text(), re.MULTILINE | re.DOTALL)[1]
    section = (ROOT / "docs/development/development.md").read_text().split("\n## Layout\n")[1].split("\n## ")[0]
    shown = [re.findall(r"\w+", cell) for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)]
    assert shown == [re.findall(r"\w+", layer) for layer in re.findall(r'"(.*)"', listed)] != []


def test_the_citation_has_the_current_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text()


def anchors(page):
    titles = re.findall(r"^#+ (.*)", CODE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", CODE.sub("", page.read_text())):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"


def test_the_manual_has_every_page_command_option_and_preset():
    commands, configs, readme = (
        (ROOT / name).read_text() for name in ("docs/reference/commands.md", "docs/reference/configs.md", "README.md")
    )
    flags = [option.opts + option.secondary_opts for command in dptk.commands.values() for option in command.params]
    assert [f for f in flags if f[0].startswith("-") and not any(re.search(rf"{n}\b", commands) for n in f)] == []
    assert [name for name in dptk.commands if f"\n## {name}\n" not in commands] == []
    assert [name for name in preset_names() if f"`{name}`" not in configs] == []
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_config_reference_is_up_to_date():
    reference = runpy.run_path(str(ROOT / "scripts/tools/config_reference.py"))["reference"]
    page = (ROOT / "docs/reference/config-keys.md").read_text(encoding="utf-8")
    assert page == reference(), "run `python scripts/tools/config_reference.py`"
