"""The tagger, the presets that carry one, and voting."""

import json

import numpy as np
import pytest
from cli.test_parse_command import blank
from support import DEV, ROOT, TEST, TRAIN, conllu_text, heads_of, is_tree, read_text, rows_of

from dptk.corpus.mirroring import mirrored
from dptk.formats.reading import Reader

GOLD = TEST.read_text("utf-8")
WORDS_ONLY = blank(GOLD, 2, 3, 4, 5, 6, 7)


@pytest.fixture(scope="module")
def train(dptk, tmp_path_factory):
    def run(preset, *options, data=TRAIN):
        model = tmp_path_factory.mktemp("tagging") / "model"
        dptk("train", preset, "--train", data, "-o", model, *options)
        return model

    return run


@pytest.fixture(scope="module")
def tagger(train):
    return train("tagger", "--dev", DEV)


def column(text, index):
    return [row[index] for rows in rows_of(text) for row in rows]


def accuracy(text, index):
    return sum(map(str.__eq__, column(text, index), column(GOLD, index))) / len(column(GOLD, index))


def test_the_tagger_predicts_three_columns_and_touches_no_other(dptk, tagger):
    tagged = dptk("parse", tagger, stdin=blank(GOLD, 3, 4, 5)).stdout
    assert all(0.75 < accuracy(tagged, index) < 1 for index in (3, 4, 5))
    assert blank(tagged, 3, 4, 5) == blank(GOLD, 3, 4, 5)
    assert dptk("parse", tagger, TEST, "--retag").stdout == tagged
    assert dptk("parse", tagger, TEST).stdout == GOLD


def test_given_tags_are_kept_and_guide_the_others(dptk, tagger):
    free, guided = (dptk("parse", tagger, stdin=blank(GOLD, *empty)).stdout for empty in ((3, 4, 5), (3, 5)))
    assert accuracy(guided, 4) == 1 and accuracy(guided, 3) > accuracy(free, 3) + 0.05
    partly = dptk("parse", tagger, stdin=conllu_text([0, 1], ["the", "dog"], ["unheard-of", "_"])).stdout
    assert column(partly, 3)[0] == "unheard-of" and "_" not in column(partly, 3) + column(partly, 4)


@pytest.mark.slow
def test_a_treebank_with_one_tag_column_or_none(dptk, train, write):
    model = train("fast", data=write("xpos", blank(TRAIN.read_text("utf-8"), 2, 3, 5)))
    parsed = dptk("parse", model, stdin=WORDS_ONLY).stdout
    assert accuracy(parsed, 4) > 0.7 and set(column(parsed, 3)) == {"_"}
    untagged = write("none", blank(TRAIN.read_text("utf-8"), 2, 3, 4, 5))
    assert "needs a model with a tagger" in dptk("parse", train("fast", data=untagged), "--retag", status=2).stderr
    assert "no tags" in dptk("train", "tagger", "--train", untagged, "-o", untagged.with_name("m"), status=1).stderr


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["fast", "balanced", "accurate"])
def test_the_recommended_presets_parse_tagged_and_plain_text(dptk, train, preset):
    model = train(preset)
    tagged, untagged = dptk("parse", model, TEST), dptk("parse", model, "--quiet", stdin=WORDS_ONLY)
    assert accuracy(tagged.stdout, 6) > 0.88 and accuracy(untagged.stdout, 6) > 0.7 and untagged.stderr == ""
    assert accuracy(untagged.stdout, 2) > 0.8 and dptk("parse", model, TEST, "--retag").stdout == untagged.stdout
    assert dptk("parse", model, stdin=blank(GOLD, 6, 7)).stdout == tagged.stdout  # the input's own trees play no part
    plain = dptk("parse", model, "--from", "text", stdin="The dog didn't bark.\nHi\n").stdout
    assert column(plain, 1) == ["The", "dog", "did", "n't", "bark", ".", "Hi"] and column(plain, 3)[0] == "DET"
    assert all(map(is_tree, heads_of(plain)))
    assert json.loads(dptk("info", model, "--json").stdout)["sentences"] == 400


@pytest.mark.slow
def test_an_ensemble_is_the_same_on_any_number_of_threads(dptk, train):
    one, two = (train("accurate", "--threads", count, data=DEV) for count in (1, 3))
    assert one.read_bytes() == two.read_bytes()
    assert "cannot vote" in dptk("info", "accurate", "--set=members.x.config.extends=pcfg-cky", status=2).stderr


@pytest.mark.slow
def test_a_mirrored_member_is_a_parser_of_the_reversed_treebank(dptk, train, write):
    own = "{extends: arc-eager, train: {epochs: 2}}"
    ensemble = train(
        write("e.yaml", f"system: ensemble\nmembers: {{only: {{mirrored: true, config: {own}}}}}"), data=DEV
    )
    images = [write(path.name, mirrored(Reader().read([path])).text.tobytes()) for path in (DEV, TEST)]
    expected = dptk("parse", train(write("p.yaml", own), data=images[0]), images[1]).stdout
    parsed = mirrored(read_text(dptk("parse", ensemble, TEST).stdout)).text.tobytes().decode()
    assert parsed == expected
    kept = dptk("parse", ensemble, TEST, "--keep-heads").stdout
    assert accuracy(kept, 6) == accuracy(kept, 7) == 1


@pytest.mark.slow
def test_the_confidences_of_an_ensemble_are_calibrated_on_dev(dptk, train, write):
    members = (
        "a: {config: {extends: fast}}, b: {config: {extends: eisner1}}, c: {mirrored: true, config: {extends: fast}}"
    )
    config = write("e.yaml", f"system: ensemble\ntrain: {{epochs: 2}}\nmembers: {{{members}}}")
    result = dptk("parse", model := train(config, "--dev", TEST, data=DEV), TEST, "--confidence")
    assert "calibrated" not in result.stderr and heads_of(result.stdout) == heads_of(dptk("parse", model, TEST).stdout)
    confidences = np.array([float(misc.rpartition("Confidence=")[2]) for misc in column(result.stdout, 9)])
    is_right = np.equal(column(result.stdout, 6), column(TEST.read_text("utf-8"), 6))
    assert abs(confidences.mean() - is_right.mean()) < 0.01 and len(set(confidences)) > 1
    assert is_right[confidences == confidences.max()].mean() > is_right[confidences < confidences.max()].mean() + 0.1
    assert "not calibrated" in dptk("parse", ROOT / "tests/released/ensemble-1.model", TEST, "--confidence").stderr


def test_any_parser_can_carry_a_tagger(dptk, train, write):
    model = train(write("c.yaml", "extends: [tagger, eisner1]\ntrain: {epochs: 2}"))
    assert accuracy(dptk("parse", model, stdin=WORDS_ONLY).stdout, 6) > 0.6


def test_combine_takes_the_majority_but_keeps_a_tree(dptk, write):
    def combined(*trees, options=(), labels=None):
        texts = [conllu_text(tree, labels=labels and labels[k]) for k, tree in enumerate(trees)]
        return dptk("combine", *(write(str(k), text) for k, text in enumerate(texts)), *options).stdout

    assert heads_of(combined((0, 1, 1, 3), (0, 1, 2, 1), (0, 3, 1, 1))) == [(0, 1, 1, 1)]
    assert heads_of(combined((2, 3, 0), (0, 3, 1), (2, 0, 1))) == [(2, 3, 0)]  # the majorities form a cycle
    assert heads_of(combined((0, 1), (2, 0))) == [(0, 1)]
    assert heads_of(combined((0, 1), (2, 0), options=("--weight", 1, "--weight", 2))) == [(2, 0)]
    assert heads_of(combined((0, 0), (0, 0), (0, 1))) == [(0, 0)]
    assert column(combined((0, 1), (0, 1), (0, 1), labels=["ra", "rb", "rb"]), 7) == ["r", "b"]
    assert "--weight" in dptk("combine", DEV, DEV, "--weight", 1, status=2).stderr
    assert dptk("combine", DEV, TEST, status=1).stderr.startswith(f"{TEST}:")
