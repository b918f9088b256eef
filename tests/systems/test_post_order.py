import itertools
import json

import numpy as np
import pytest
from support import ROOT

from dptk.reorder.hiero.bitext import Text, Vocabulary
from dptk.reorder.hiero.kneser_ney import estimate
from dptk.reorder.hiero.language_model import NO_WORD, LanguageModel, pack_ngrams
from dptk.reorder.hiero.ngram_articles import _score, with_articles
from dptk.reorder.hiero.symbols import END, START
from dptk.systems.model_file import ModelFile

PAIRS = ROOT / "data-samples/japanese-english"
TRAIN = "--train", PAIRS / "train.ja", "--train", PAIRS / "train.en"


def test_the_n_grams_find_the_likeliest_articles():
    words = Vocabulary.of(sentences := [line.split() for line in (PAIRS / "train.en").read_text().splitlines()])
    model = LanguageModel.of(
        pack_ngrams(estimate(Text.of(sentences, words), len(words), 3), np.arange(len(words), dtype=np.int32))
    )

    def score(sentence):
        return _score(
            model, np.array([END, *words.encode(sentence)[::-1], START, NO_WORD], np.int32), len(sentence) + 1
        )

    for given in (["she", "is", "doctor", "."], ["this", "is", "picture", "of", "house"], []):
        choices = itertools.product([[], ["a"], ["an"], ["the"]], repeat=len(given))
        every = [
            [own for added, word in zip(choice, given, strict=True) for own in (*added, word)] for choice in choices
        ]
        assert with_articles(given, words, model) == max(every, key=score)


@pytest.mark.slow
def test_post_ordering_translates_and_needs_its_second_half(dptk, write, tmp_path):
    assert "--set phrase_parser=MODEL" in dptk("train", "post-order", *TRAIN, "-o", tmp_path / "m", status=2).stderr
    dptk("train", "phrases", "--train", ROOT / "data-samples/english-trees/train.ptb", "-o", tmp_path / "trees")
    dptk(
        "train",
        "post-order",
        *TRAIN,
        f"--set=phrase_parser={tmp_path / 'trees'}",
        "--set=ngram_order=3",
        "-o",
        tmp_path / "m",
    )
    (tmp_path / "trees").unlink()

    def translated(*settings):
        return dptk("parse", tmp_path / "m", PAIRS / "train.ja", *(f"--set={own}" for own in settings)).stdout

    def bleu(text):
        return json.loads(dptk("eval", PAIRS / "train.en", write("out", text), "--convention=mt", "--json").stdout)[
            "bleu"
        ]

    bare = translated("reordering.restore.articles=false")
    assert bleu(translated()) > bleu(translated("reordering.restore.order=false")) + 20 and "_wa" not in translated()
    assert bleu(translated("ngram_articles=true")) > bleu(bare)


def test_hiero_takes_a_taggers_tags_and_can_sort_naively(dptk, model, tmp_path):
    options = "--train", PAIRS / "train.en", "--train", PAIRS / "train.en", "--set=weights.reordering=-9"
    links = tmp_path / "links"
    links.write_text(
        "".join(" ".join(f"{k}-{k}" for k in range(len(line.split()))) + "\n" for line in (PAIRS / "train.en").open())
    )
    dptk(
        "train",
        "hiero",
        *options,
        f"--set=alignment.file={links}",
        f"--set=reordering.tagger={model}",
        "-o",
        tmp_path / "m",
    )
    features = ModelFile.read(tmp_path / "m").load().system.engine.reordering.features
    he, she, verb = features.classes[features.vocabulary.encode(["he", "she", "is"])]
    assert he == she != verb
    dptk("train", "hiero", *TRAIN, f"--set=alignment.file={PAIRS / 'train.links'}", options[-1], "-o", tmp_path / "n")

    def outputs(beam):
        return {
            dptk(
                "parse", tmp_path / "n", PAIRS / "test.ja", f"--set=search.beam={beam}", f"--set=search.naive={naive}"
            ).stdout
            for naive in ("true", "false")
        }

    assert len(outputs(1)) == 2 and len(outputs(10_000)) == 1
