import base64
import gzip
import itertools
import json
import re

import numpy as np
import pytest
from support import DEV, TEST, TRAIN, column, conllu_text

from dptk.scoring.differences import sign_flip_p
from dptk.scoring.measures import Measure
from dptk.scoring.seeds import gain_over_seeds
from dptk.scoring.significance import holm, pseudo_values


@pytest.mark.parametrize("gains", [[], [1], [1, 1, 1, 1, 1, 1], [3, -1, 2, 0, 1, -2, 4]])
def test_the_sign_test_is_exact(gains):
    sums = [abs(np.dot(signs, gains)) for signs in itertools.product((-1, 1), repeat=len(gains))]
    assert sign_flip_p(np.array(gains, int)) == pytest.approx(np.mean(np.array(sums) >= abs(sum(gains))))


def test_holms_correction():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("spread", [0, 0.7, 3, 20])
@pytest.mark.parametrize("other_seeds", [(1, 2, 3), (4, 5, 6, 7)])
def test_about_one_true_null_in_twenty_is_rejected_however_much_seeds_differ(spread, other_seeds):
    random = np.random.default_rng(1)

    def system(seeds):
        own = random.normal(0, 5, 100)
        return {seed: own + random.normal(0, 8, 100) + random.normal(0, spread) for seed in seeds}

    gains = [gain_over_seeds(system((1, 2, 3)), system(other_seeds)) for _ in range(600)]
    assert 0.015 < np.mean([gain.p < 0.05 for gain in gains]) < 0.09
    assert all((gain.p < 0.05) != (gain.low < 0 < gain.high) for gain in gains)


def test_with_one_seed_it_is_students_test():
    gain = gain_over_seeds({1: np.zeros(5)}, {1: pseudo_values(Measure(np.arange(1, 6), np.ones(5), scale=1))})
    assert gain == pytest.approx((3, 1.0368, 4.9632, 0.01324), abs=1e-3)


def test_diff_counts_and_explains(dptk, model, write, tmp_path):
    a, b = (
        write(name, dptk("parse", model, TEST, *options).stdout) for name, options in (("a", ["--retag"]), ("b", []))
    )
    found = json.loads(dptk("diff", TEST, a, b, "--convention=conll07", "--train", TRAIN, "--json").stdout)
    arcs = [list(zip(column(path.read_text(), 6), column(path.read_text(), 7), strict=True)) for path in (TEST, a, b)]
    pairs = [(gold == first, gold == second) for gold, first, second in zip(*arcs, strict=True)]
    counts = dict(zip(("both", "only_a", "only_b", "neither"), itertools.product((True, False), repeat=2), strict=True))
    for name, pair in counts.items():
        assert found[name] == pairs.count(pair) > 0
        for by in ("relation", "arc_length", "depth", "sentence_length", "crossing", "unknown_words"):
            assert sum(row[name] for row in found[f"by_{by}"]) == found[name]
    gains = [abs(row["gain"]) for row in found["by_confusion"]]
    assert gains == sorted(gains, reverse=True) and found["p"] < 0.001
    assert {row["unknown_words"] for row in found["by_unknown_words"]} == {"known", "unknown"}
    dptk("diff", TEST, a, b, "-o", tmp_path / "page.html")
    data = json.loads(re.search('application/json">(.*?)</script>', (tmp_path / "page.html").read_text())[1])
    sections = [own for block in data["blocks"] for own in json.loads(gzip.decompress(base64.b64decode(block)))]
    assert max(map(max, filter(None, data["rows"]))) == len(sections) - 1
    assert all(">gold<" in own and ">A: " in own and ">B: " in own and "wrong" in own for own in sections)


def test_diff_compares_phrases(dptk, write, tmp_path):
    shapes = "(S (NP (D a) (N b)) (VP (V c)))", "(S (NP (D a)) (N b) (VP (V c)))", "(S (NP (D a) (N b)) (V c))"
    paths = [write(name, f"(TOP {tree})\n") for name, tree in zip("gab", shapes, strict=True)]
    found = json.loads(dptk("diff", *paths, "--json").stdout)
    assert [(row["label"], row["gain"]) for row in found["by_label"]] == [("NP", 2), ("VP", -1), ("S", 0)]
    assert (found["both"], found["wrong_brackets"]["only_b"], len(found["by_span_length"])) == (1, 1, 3)
    dptk("diff", *paths, "-o", tmp_path / "page.html")


def test_diff_refuses_other_sentences_and_keeps_words_as_text(dptk, write, tmp_path):
    assert "not the gold file's" in dptk("diff", TEST, TEST, DEV, status=1).stderr
    assert "no sentences" in dptk("diff", *[write("empty", "")] * 3, status=1).stderr
    gold, other = (
        write(name, conllu_text([0, 1], labels=["root", label])) for name, label in (("g", "<b>"), ("o", "x"))
    )
    dptk("diff", gold, gold, other, "-o", tmp_path / "page.html")
    assert "<b>" not in (page := (tmp_path / "page.html").read_text()) and "&lt;b&gt;" in page
