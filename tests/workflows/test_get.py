import json
import subprocess

import pytest
import yaml
from docs_support import check_console, code_blocks, run_python, run_script
from mirror_support import archive, mirror
from support import DEV, ROOT, TEST, TRAIN, command, rows_of

import dptk as api
from dptk.ud.catalogue import _PREFERRED, REPOSITORIES

EWT = {f"en_ewt-ud-{path.name}": path.read_text() for path in (TRAIN, DEV, TEST)} | {
    "README.md": "License: CC BY-SA 4.0"
}


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with mirror(monkeypatch, tmp_path, EWT) as server:
        yield server


def listed(dptk):
    return [line.split("\t")[0] for line in dptk("get", "--list").stdout.splitlines()]


def test_the_readme_and_the_guides_run_and_print_what_they_show(tmp_path, capsys):
    (tmp_path / "data-samples").symlink_to(ROOT / "data-samples")
    script = "".join(code for _, code in code_blocks(ROOT / "README.md")[1:]).removeprefix("pip install .\n")
    run_script(script + code_blocks(ROOT / "docs/guides/models.md")[0][1], tmp_path)
    assert "chased" in (tmp_path / "dog.svg").read_text() and "\n006," in (tmp_path / "words.csv").read_text()
    for page in ("documents.md", "running-text.md"):
        check_console(ROOT / "docs/guides" / page, tmp_path)
    assert run_python(ROOT / "docs/guides/documents.md") == capsys.readouterr().out


def test_a_language_becomes_a_model_wherever_one_is_named(dptk, server, model, write):
    assert "`dptk get en`" in dptk("parse", "en", status=1).stderr and not server.requests
    facts = yaml.safe_load(dptk("get", "en").stdout)
    assert (facts["name"], facts["licence"], facts["source"]) == ("en", "CC BY-SA 4.0", "ud/en_ewt@2.16")
    write("en/text", dptk("convert", TEST, "--to=prose").stdout)
    parsed = write("parsed", dptk("parse", "en", "en", "--from=prose").stdout)
    assert facts["scores"]["las"] == round(json.loads(dptk("eval", TEST, parsed, "--json").stdout)["las"], 2)
    assert (
        api.load("en").config == api.load(model).config == yaml.safe_load(dptk("info", "en:balanced").stdout)["config"]
    )
    assert "already trained" in dptk("get", "en").stderr and len(server.requests) == 1
    dptk("get", "en", "--preset=fast", "--set=train.epochs=1")
    dptk("get", "en", "--preset=fast", "--set=train.epochs=2")
    assert listed(dptk) == ["en:balanced", "en"] and api.load("en").config["train"]["epochs"] == 2
    write("en:fast", model.read_bytes())
    assert api.load("en:fast").config == api.load(model).config


def test_it_resumes_and_two_at_once_do_no_harm(dptk, interrupted, monkeypatch):
    monkeypatch.setattr("dptk.workflows.training.DEFAULT_INTERVAL", 0)
    interrupted("dptk.systems.pipeline.Pipeline.save", 0, "get", "ud/en_ewt", "--preset=fast")
    assert listed(dptk) == []
    processes = [
        subprocess.Popen(command("get", "ud/en_ewt", "--preset=fast"), stdout=-1, stderr=-1, text=True) for _ in "ab"
    ]
    (first, one), (second, other) = (process.communicate() for process in processes)
    assert (
        first == second
        and "las" in first
        and (one + other).count("resuming from") == (one + other).count("already trained") == 1
    )
    assert listed(dptk) == ["en_ewt"] and len(rows_of(dptk("parse", "ud/en_ewt", stdin="Hi").stdout)) == 1


def test_a_treebank_without_a_training_part_is_split_and_one_without_words_refused(dptk, server):
    path = "/UD_English-{}/archive/refs/tags/r2.16.tar.gz"
    server.archives[path.format("PUD")] = archive({"en_pud-ud-test.conllu": TEST.read_text()})
    server.archives[path.format("GUMReddit")] = archive(EWT | {"README.md": "Includes text: no"})
    facts = json.loads(dptk("get", "en_pud", "--preset=tagger", "--json").stdout)
    assert "no train part, so its first 96 sentences" in facts["split"] and facts["scores"]["upos"] > 50
    assert "without its words cannot" in dptk("get", "ud/en_gumreddit", status=1).stderr


def test_a_published_model_is_stored_only_if_it_is_whole(dptk, server, model, tmp_path):
    content = model.read_bytes()
    server.archives = {
        "/me/ours/resolve/main/a/news.dptk": content,
        "/x.dptk": content,
        "/bad.dptk": content[:-9] + b"x" * 9,
    }
    server.faults = ["cut", "redirect"]
    dptk("get", "hf://me/ours/a/news.dptk")
    dptk("get", f"{server.url}/x.dptk", "--name=mine")
    assert dptk("parse", "news", TEST).stdout == dptk("parse", "mine", TEST).stdout == dptk("parse", model, TEST).stdout
    server.faults = ["web page"]
    assert "x.dptk: not a dptk model" in dptk("get", f"{server.url}/x.dptk", "--name=mine", status=1).stderr
    assert "checksum" in dptk("get", f"{server.url}/bad.dptk", status=1).stderr
    assert listed(dptk) == ["mine", "news"] and len(list((tmp_path / "data/models").rglob("*"))) == 8


@pytest.mark.parametrize(
    ("arguments", "status", "advice"),
    [
        (["parse", "balanced"], 1, "dptk get en --preset balanced"),
        (["parse", "de_gsd:fast"], 1, "dptk get ud/de_gsd --preset fast"),
        (["parse", "hf://a/b/c.dptk"], 1, "dptk get hf://a/b/c.dptk"),
        (["get", "German"], 2, "did you mean de?"),
        (["get", "en", "--preset=phrases"], 2, "does not learn from dependency trees"),
        (["get", "hf://a/b/c", "--name=../x"], 2, "cannot name a model"),
        (["get"], 2, "dptk get en"),
    ],
)
def test_a_mistake_gets_advice_and_no_download(dptk, server, arguments, status, advice):
    assert advice in dptk(*arguments, status=status).stderr and not server.requests


def test_each_language_with_several_treebanks_has_a_chosen_default():
    languages = [code.partition("_")[0] for code in REPOSITORIES]
    several = sorted({language for language in languages if languages.count(language) > 1})
    assert sorted(code.partition("_")[0] for code in _PREFERRED.split() if code in REPOSITORIES) == several
