"""Files that released versions wrote. They are never regenerated."""

import shutil

import pytest
from support import ROOT, TEST

RELEASED = ROOT / "tests" / "released"
SYSTEMS = (
    *("fast", "tagger", "top-down", "arc-eager", "arc-eager-table", "stack-swap", "sequence"),
    *("mst", "eisner3", "rerank-stacked", "rerank-variational", "ensemble", "fast-gap"),
)


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_released_model_parses_as_it_did(dptk, name):
    parsed = dptk("parse", RELEASED / f"{name}-1.model", RELEASED / "input.conllu").stdout_bytes
    assert parsed == (RELEASED / f"{name}-1.conllu").read_bytes()


def test_a_released_model_parses_as_it_did_when_given_its_preset_which_has_changed(dptk, write):
    def parse(*options):
        return dptk("parse", RELEASED / "fast-1.model", TEST, *options).stdout

    assert parse("-c", write("own.yaml", "extends: fast")) == parse("--set=search.beam=2")
    wider = parse("-c", write("wider.yaml", "{extends: fast, search: {beam: 3}}"))
    assert wider == parse("--set=search.beam=3") != parse("--set=search.beam=2")


def test_a_released_ensemble_with_a_mirrored_member_parses_as_it_did(dptk):
    parsed = dptk(
        "parse", RELEASED / "ensemble-mirrored-1.model", RELEASED / "input.conllu", "--confidence"
    ).stdout_bytes
    assert parsed == (RELEASED / "ensemble-mirrored-1.conllu").read_bytes()


def test_a_released_forest_is_reranked_as_it_was(dptk):
    reranked = dptk("rerank", RELEASED / "rerank-stacked-1.model", RELEASED / "rerank-stacked-1.forest").stdout_bytes
    assert reranked == (RELEASED / "rerank-stacked-1.conllu").read_bytes()


def test_a_released_checkpoint_is_resumed_whole(dptk, tmp_path):
    """It has every kind of stage: finished epochs, epochs under way, tags, forests, and MERT under way."""
    data = RELEASED / "checkpoint-1-train.conllu"
    train = "train", RELEASED / "checkpoint-1.yaml", "--train", data, "--dev", data, "-o"
    shutil.copytree(RELEASED / "checkpoint-1", tmp_path / "resumed.checkpoint")
    messages = dptk(*train, tmp_path / "resumed", "--resume").stderr
    assert "warning" not in messages and messages.count("taken from the checkpoint") == 6
    assert "epoch 1/3" not in messages and "epoch 3/3" in messages
    assert "MERT round 0/2" not in messages and "MERT round 1/2" in messages
    dptk(*train, tmp_path / "unbroken")
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "unbroken").read_bytes()


@pytest.mark.parametrize("parse", ["from-text-1.conllu", "phrases-1.ptb"])
def test_a_released_model_of_running_text_parses_as_it_did(dptk, parse):
    model, text = (RELEASED / parse).with_suffix(".model"), (RELEASED / "prose-input.txt").read_bytes()
    assert dptk("parse", model, "--from=prose", stdin=text).stdout_bytes == (RELEASED / parse).read_bytes()


@pytest.mark.slow
def test_the_released_neural_model_parses_as_it_did(dptk, encoder):
    options = RELEASED / "input.conllu", "--retag", f"--set=encoder.name={encoder}"
    assert dptk("parse", RELEASED / "neural-1.network", *options).stdout == (RELEASED / "neural-1.conllu").read_text()


SECOND = RELEASED / "3b5ba83"
SMALL = [f"--set={part}.bits=13" for part in ("features", "labels", "tagger")]
SMALL += [f"--set={key}=2" for key in ("train.epochs", "tagger.epochs", "tagger.folds")]
SMALL += [
    f"--set={part}.bits=12" for part in ("tokeniser.tokens", "tokeniser.sentences", "tokeniser.words", "lemmatiser")
]


def parse_text(dptk, model, *options):
    return dptk(
        "parse", model, "--from=prose", *options, stdin=(RELEASED / "prose-input.txt").read_bytes()
    ).stdout_bytes


@pytest.mark.parametrize("preset", ["balanced", "accurate"])
def test_a_model_of_the_second_release_parses_as_it_did(dptk, preset):
    expected = (SECOND / f"{preset}.conllu").read_bytes()
    for options in ([], ["-c", preset]):
        assert parse_text(dptk, SECOND / f"{preset}.model", "--confidence", *options) == expected


def test_a_forest_of_the_second_release_is_written_as_it_was(dptk, tmp_path):
    dptk("parse", SECOND / "balanced.model", RELEASED / "input.conllu", "--forest", tmp_path / "forest")
    assert (tmp_path / "forest").read_bytes() == (SECOND / "balanced.forest").read_bytes()


@pytest.mark.slow
def test_a_checkpoint_of_the_second_release_is_resumed_whatever_its_preset_is_now(dptk, tmp_path):
    shutil.copytree(SECOND / "checkpoint", tmp_path / "model.checkpoint")
    options = "--train", RELEASED / "checkpoint-1-train.conllu", *SMALL, "-o", tmp_path / "model"
    assert "made with another" in dptk("train", "fast", *options, status=2).stderr
    assert dptk("train", "balanced", *options).stderr.count("taken from the checkpoint") == 5
    assert parse_text(dptk, tmp_path / "model") == (SECOND / "resumed.conllu").read_bytes()


THIRD = RELEASED / "0.2"


def test_a_released_compact_model_parses_mends_and_enhances_as_it_did(dptk):
    assert parse_text(dptk, THIRD / "compact.model", "--enhance") == (THIRD / "compact.conllu").read_bytes()


def test_a_released_post_ordering_model_translates_as_it_did(dptk):
    translated = dptk("parse", THIRD / "post-order.model", RELEASED / "hiero-input.txt").stdout_bytes
    assert translated == (THIRD / "post-order.txt").read_bytes()
