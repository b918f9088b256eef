"""The `phrases` presets parse phrase trees through a dependency parser."""

import json

import pytest
from neural_support import SMALL
from support import ROOT, read_trees

import dptk as api

TRAIN, DEV, TEST = (ROOT / f"data-samples/english-trees/{part}.ptb" for part in ("train", "dev", "test"))
QUOTED = "(S (`` ``) (NP-SBJ (PRP We)) (VP (VBD left) (PRN (-LRB- -LRB-) (RB early) (-RRB- -RRB-))) (. .) ('' ''))\n"


@pytest.fixture(scope="module")
def phrases(dptk, tmp_path_factory):
    path = tmp_path_factory.mktemp("phrases") / "model"
    dptk("train", "phrases", "--train", TRAIN, "--dev", DEV, "-o", path)
    return path


def f1(dptk, model, tmp_path, *options):
    dptk("parse", model, TEST, "-o", tmp_path / "parsed", *options)
    return json.loads(dptk("eval", TEST, tmp_path / "parsed", "--json").stdout)["f1"]


def test_it_learns_the_sample(dptk, phrases, tmp_path):
    assert f1(dptk, phrases, tmp_path) > 82 and f1(dptk, phrases, tmp_path, "--retag", "--set=search.beam=2") > 65


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["phrases-accurate", "phrases-neural"])
def test_the_other_presets(dptk, encoder, tmp_path, preset):
    options = [f"--set=encoder.name={encoder}", *SMALL] if preset.endswith("neural") else []
    dptk("train", preset, "--train", TRAIN, "--set=train.epochs=8", *options, "-o", tmp_path / "model")
    assert f1(dptk, tmp_path / "model", tmp_path, "--retag") > 55


def test_a_list_has_different_trees_and_starts_with_the_parse(dptk, phrases):
    text = "The baker saw a horse in the shop at noon."
    trees = read_trees(dptk("parse", phrases, "--kbest=4", stdin=text).stdout)
    assert len(set(map(repr, trees))) == len(trees) > 1 and trees[:1] == read_trees(
        dptk("parse", phrases, stdin=text).stdout
    )


def test_function_tags_and_penn_spellings_from_running_text(write):
    model = api.train("phrases", [TRAIN, write("quoted.ptb", QUOTED * 20)], settings={"trees.function_tags": True})
    parsed = model.parse("“We left (early).”")
    assert parsed.text == f"(TOP {QUOTED.strip()})\n" and parsed.to_nltk()[0][0].label() == "S"
    assert (parsed[0][1].start, parsed[0][1].end) == (1, 3)


def test_it_learns_from_a_teacher(dptk, phrases, write, tmp_path):
    text = write("text", dptk("convert", TRAIN, "--to=tokens").stdout)
    teaching = "--teacher", phrases, "--unlabelled", text, "--teacher-output", tmp_path / "taught"
    for name, options in (("alone", ()), ("student", teaching)):
        dptk("train", "phrases", "--train", DEV, "-o", tmp_path / name, *options)
    assert f1(dptk, tmp_path / "student", tmp_path, "--retag") > f1(dptk, tmp_path / "alone", tmp_path, "--retag")


def test_convert_encodes_and_decodes(dptk):
    encoded = dptk("convert", TEST, "--encode-phrases", "--head-rules=collins").stdout
    decoded = read_trees(dptk("convert", "--decode-phrases", stdin=encoded).stdout)
    plain = read_trees(dptk("convert", TEST, "--remove-traces").stdout)
    assert [tree.children for tree in decoded] == [tree.children for tree in plain]
    assert "give --to ptb" in dptk("convert", "--decode-phrases", "--to=conllu", status=2).stderr


def test_a_wrong_inner_parser_or_key_is_refused(dptk):
    assert (
        "builds no dependency trees"
        in dptk("info", "phrases-accurate", "--set=parser.extends=pcfg-cky", status=2).stderr
    )
    assert "search.beam" in dptk("info", "phrases", "--set=search.bean=2", status=2).stderr


def test_the_experiment_plans_the_standard_split(dptk, write, tmp_path):
    for section in range(2, 24):
        write(f"wsj/{section:02}/wsj_{section:02}00.mrg", QUOTED)
    plan = dptk(
        "run",
        ROOT / "configs/experiments/phrases.yaml",
        f"--var=ptb={tmp_path / 'wsj'}",
        "--dry-run",
        "-o",
        tmp_path / "out",
    )
    assert (plan.stdout + plan.stderr).count("train english") == 3
