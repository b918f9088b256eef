"""The compact parser, as a user runs it. `test_neural.py` has the tests that it shares with the other network."""

import json
import re
import sys

import numpy as np
import pytest
from neural_support import TINY
from support import DEV, ROOT, TEST, TRAIN, agreement, heads_of, rows_of, run_process

from dptk.neural.compact.config import CompactShape
from dptk.neural.compact.selection import choose_pieces

pytestmark = pytest.mark.slow
QUICK = *TINY, "--set=vectors=null", "--set=tokeniser=null"


def test_it_parses_text_without_torch_or_its_vectors(compact_model):
    run = run_process(
        "parse", compact_model, "--from=prose", stdin=b"The dogs slept.", env={"PYTHONPROFILEIMPORTTIME": "1"}
    )
    assert b"onnxruntime" in run.stderr and b"torch" not in run.stderr and b"transformers" not in run.stderr
    assert [row[2:4] for row in rows_of(run.stdout.decode())[0]][:2] == [["the", "DET"], ["dog", "NOUN"]]


def test_every_tree_of_a_list_has_lemmas_that_follow_the_tags(dptk, compact_model):
    best, listed = (dptk("parse", compact_model, TEST, "--retag", *more).stdout for more in ([], ["--kbest=2"]))
    firsts = "\n\n".join(block for block in listed.split("\n\n") if "# rank = 1\n" in block)
    assert rows_of(firsts) == rows_of(best) and agreement(best, TEST.read_text(), 2) > 93


def test_a_lexicon_and_given_heads_are_kept(dptk, compact_model, write):
    lexicon = write("lexicon", "dog\tcanis\tVERB\n")
    assert "dog\tcanis\tVERB" in dptk("parse", compact_model, "--lexicon", lexicon, stdin="The dog slept .").stdout
    assert heads_of(dptk("parse", compact_model, TEST, "--keep-heads").stdout) == heads_of(TEST.read_text())


def test_unseen_words_get_their_vectors_from_the_model(dptk, write, tmp_path):
    def disguised(path):
        """Give each word a spelling of its own that says nothing, and a vector that says what its tag is."""
        blocks = [[[row[0], f"w{next(numbers)}", *row[2:]] for row in rows] for rows in rows_of(path.read_text())]
        tags.update({row[1]: row[3] for rows in blocks for row in rows})
        return write(path.name, "".join("".join("\t".join(row) + "\n" for row in rows) + "\n" for rows in blocks))

    numbers, tags = iter(range(10**4, 10**5)), {}
    train, test, names = disguised(DEV), disguised(TEST), sorted(set(tags.values()))
    lines = (" ".join([word, *(str(int(tag == name)) for name in names)]) for word, tag in tags.items())
    vectors = write("words.vec", "\n".join(lines))
    dptk("train", "compact", "--train", train, *QUICK, f"--set=vectors={vectors}", "-o", tmp_path / "model")
    vectors.unlink()
    assert agreement(dptk("parse", tmp_path / "model", test, "--retag").stdout, test.read_text(), 3) > 90
    assert (
        "no such file"
        in dptk(
            "train", "compact", "--train", DEV, *QUICK, f"--set=vectors={vectors}", "-o", tmp_path / "m", status=1
        ).stderr
    )


@pytest.mark.parametrize(("growth", "used", "size"), [(9, 900, 270), (9, 100, 256), (20, 900, 300), (None, 100, 300)])
def test_a_small_treebank_gets_short_vectors(write, growth, used, size):
    words, vectors = [f"w{k}" for k in range(900)], np.random.default_rng(0).integers(0, 9, (900, 310))
    lines = (" ".join([word, *map(str, vector)]) for word, vector in zip(words, vectors, strict=True))
    path, shape = write("words.vec", "\n".join(lines)), CompactShape(piece_size=300, piece_growth=growth)
    assert choose_pieces(str(path), words[:used], shape).size == size


def test_muon_takes_over_from_a_size_on_and_learns(dptk, tmp_path):
    def parsed(words):
        dptk("train", "compact", "--train", TRAIN, *QUICK, f"--set=train.muon_words={words}", "-o", tmp_path / words)
        return dptk("parse", tmp_path / words, TEST, "--retag", "--confidence").stdout

    with_muon, with_adam = parsed("4000"), parsed("null")
    assert with_muon != with_adam == parsed("5000")
    assert agreement(with_muon, TEST.read_text(), 6) > agreement(with_adam, TEST.read_text(), 6) - 3


@pytest.mark.parametrize("muon_words", [1, "null"])
def test_threads_and_interruptions_do_not_change_the_model(dptk, tmp_path, interrupted, muon_words):
    train = "train", "compact", "--train", DEV, "--dev", DEV, *QUICK, "--set=train.epochs=4"
    train += "--taught", TRAIN, "--set=distillation.portion_words=2500", f"--set=train.muon_words={muon_words}"
    assert "into 2 portions" in dptk(*train, "--threads=2", "-o", tmp_path / "whole").stderr
    resume = *train, "--threads=1", "--resume", "--checkpoint-interval=0", "-o", tmp_path / "resumed"
    interrupted("dptk.neural.compact.learner.CompactLearner.learn", 2, *resume)
    assert "\nepoch 1/4" not in dptk(*resume).stderr
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()


def test_every_portion_of_a_teachers_trees_improves_the_same_network(dptk, tmp_path):
    train = "train", "compact", "--train", DEV, "--dev", TEST, "--taught", TRAIN, *QUICK, "--set=train.epochs=5"
    log = dptk(*train, "--set=distillation.portion_words=2500", "-o", tmp_path / "model").stderr
    scores = [float(score) for score in re.findall(r"dev LAS (\S+)", log)]
    assert len(scores) == 5 and scores[:3] == sorted(scores[:3]) and min(scores[3:]) > scores[1]


@pytest.mark.parametrize(("portion_words", "passes"), [(10_000, 2), (2500, 1)])
def test_the_noise_follows_how_often_a_sentence_is_seen(dptk, tmp_path, monkeypatch, portion_words, passes):
    from dptk.neural.layers import Noise

    rates = set()
    monkeypatch.setattr(
        "dptk.neural.compact.learner.Noise", lambda rate, source: rates.add(rate) or Noise(rate, source)
    )
    train = "train", "compact", "--train", DEV, "--taught", TRAIN, *QUICK, "--set=train.epochs=2"
    dptk(*train, "--set=train.dropout=0.25", f"--set=distillation.portion_words={portion_words}", "-o", tmp_path / "m")
    assert list(rates) == [pytest.approx(0.01 * passes)]


def test_the_model_of_a_related_language_is_a_better_start_than_none(dptk, compact_model, write, tmp_path):
    def related(path, count):
        blocks = [[[row[0], row[1] + "o", *row[2:]] for row in rows] for rows in rows_of(path.read_text())[:count]]
        return write(path.name, "".join("".join("\t".join(row) + "\n" for row in rows) + "\n" for rows in blocks))

    few, test = related(DEV, 20), related(TEST, 120)
    options = "--train", few, "--set=train.epochs=10", "-o"
    assert "as a new language" in dptk("train", "--init", compact_model, *options, tmp_path / "further").stderr
    dptk("train", "compact", *QUICK, *options, tmp_path / "new")
    further, new = (
        agreement(dptk("parse", tmp_path / name, test).stdout, test.read_text(), 6, 7) for name in ("further", "new")
    )
    assert further > new + 5


def test_it_learns_from_partial_trees_and_without_tags(dptk, write, tmp_path):
    def thinned(rows):
        return "".join(
            "\t".join([*row[:2], *"____", *(row[6:8] if k % 3 else "__"), *"__"]) + "\n" for k, row in enumerate(rows)
        )

    train = write("partial", "\n".join(map(thinned, rows_of(TRAIN.read_text()))) + "\n")
    dptk("train", "compact", "--train", train, *QUICK, "-o", tmp_path / "model")
    assert agreement(dptk("parse", tmp_path / "model", TEST).stdout, TEST.read_text(), 6) > 40


def test_it_can_vote_in_an_ensemble(dptk, write, tmp_path):
    compact = {"extends": "compact", "vectors": None, "network": {"size": 16}, "train": {"epochs": 2}}
    members = {"compact": {"config": compact, "weight": 5}, "fast": {"config": {"extends": "fast"}}}
    dptk(
        "train",
        write("mixed.yaml", json.dumps({"system": "ensemble", "members": members})),
        "--train",
        DEV,
        "-o",
        tmp_path / "mixed",
    )
    dptk(
        "train",
        write("alone.yaml", json.dumps(compact | {"normaliser": None, "mender": None})),
        "--train",
        DEV,
        "-o",
        tmp_path / "alone",
    )
    mixed, alone = (heads_of(dptk("parse", tmp_path / name, TEST).stdout) for name in ("mixed", "alone"))
    assert mixed == alone


def test_phrases_compact_learns_phrases_from_words(dptk, tmp_path):
    train, test = (ROOT / f"data-samples/english-trees/{part}.ptb" for part in ("train", "test"))
    dptk("train", "phrases-compact", "--train", train, *QUICK, "-o", tmp_path / "model")
    dptk("parse", tmp_path / "model", test, "--retag", "-o", tmp_path / "parsed")
    assert json.loads(dptk("eval", test, tmp_path / "parsed", "--json").stdout)["f1"] > 50


def test_training_without_torch_names_the_extra(dptk, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "extra `neural`" in dptk("train", "compact", "--train", DEV, "-o", tmp_path / "model", status=2).stderr
