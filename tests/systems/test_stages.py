"""What the stages of a model pass on, and what its search and its vote return."""

from types import SimpleNamespace

import numpy as np
import pytest
from forest.test_forests import shift_reduce_forests, trees_in
from neural_support import SMALL
from support import DEV, TEST, agreement, column, conllu_text, corpus_of, edited, read_text

from dptk.config.settings import Settings
from dptk.corpus.columns import agreeing, constant
from dptk.corpus.corpus import Column
from dptk.forest.confidence import Calibration
from dptk.systems.annotators.tagger import TaggerStage
from dptk.systems.dependency.ensemble import EnsembleModel
from dptk.systems.dependency.model import FinderSearch
from dptk.systems.dependency.parser import attachment_scores
from dptk.systems.predictions import Extras
from dptk.systems.protocol import Examples
from dptk.systems.registry import system_config
from dptk.transition.arc_standard import ArcStandard


def test_the_parser_meets_tags_as_bad_as_those_of_new_text():
    gold, config = read_text(DEV.read_bytes()), system_config(Settings.load("fast")).tagger
    examples = Examples(gold, gold.empty())
    tagger = TaggerStage.train(config, examples, seed=1)
    passed_on = tagger.for_later_stages(examples, seed=1)
    remembered = tagger.annotate(gold.with_columns(dict.fromkeys(tagger.fills, constant(gold))))

    def accuracy(corpus):
        return agreeing(gold.categories(Column.UPOS), corpus.categories(Column.UPOS)).mean()

    assert 0.5 < accuracy(passed_on.predicted) < accuracy(remembered) - 0.1
    assert len(passed_on.for_parser) == 2 * len(gold)


def test_a_k_best_list_is_full_although_trees_have_several_derivations():
    corpus, forests = shift_reduce_forests(1, 6, ArcStandard(scan=False, single_root=True), beam=200)
    ranked = sorted(trees_in(forests), key=lambda pair: -pair[1])
    best_scores = dict(reversed(ranked))
    assert len(dict(ranked[:20])) < 20
    model = SimpleNamespace(
        calibration=Calibration.identity(1.0),
        finder=SimpleNamespace(search_space=lambda _: forests),
        label=lambda trees, heads: (heads, constant(trees)),
    )
    listed = FinderSearch(model, corpus).predict(Extras(kbest=20)).heads.reshape(-1, 6).tolist()
    assert [best_scores[tuple(tree)] for tree in listed] == sorted(best_scores.values(), reverse=True)[:20]


@pytest.mark.parametrize(("weight", "expected"), [(1.5, [0, 1]), (2.5, [2, 0])])
def test_an_ensemble_weighs_its_members_votes(weight, expected):
    def voter(heads):
        return SimpleNamespace(
            is_quick=False,
            without_clashes=lambda _, parse, fixed: parse,
            parse=lambda corpus: (np.array(heads, np.int32), constant(corpus)),
        )

    members = {name: {"weight": w, "config": {"extends": "fast"}} for name, w in {"a": 1, "b": 1, "c": weight}.items()}
    config = system_config(Settings({"system": "ensemble", "members": members}))
    ensemble = EnsembleModel(config, [voter([0, 1]), voter([0, 1]), voter([2, 0])], {})
    assert ensemble.parse(corpus_of([[0, 1]]))[0].tolist() == expected


def test_dev_las_needs_both_the_head_and_the_label():
    gold = read_text(conllu_text([0, 1, 1, 1], labels="rabc"))
    system = read_text(conllu_text([0, 1, 1, 2], labels="raxc"))
    scores = attachment_scores([gold], 1, lambda _: (system.heads, system.categories(Column.DEPREL)))
    assert scores == {"uas": 75, "las": 50}


@pytest.mark.slow
def test_a_model_may_have_no_parser(dptk, write, tmp_path):
    def without_tree(_, row):
        row[6:9] = "___"

    data, model = write("tags.conllu", edited(DEV.read_text("utf-8"), without_tree)), tmp_path / "model"
    dptk("train", "balanced", "--set=parser=null", "--train", data, "-o", model)
    output = dptk("parse", model, "--from=prose", stdin=b"The dog slept. It was old.").stdout
    assert output.count("# text") == 2 and set(column(output, 6)) == {"_"} and column(output, 2)[-3] == "be"
    refused = "train", "balanced", "--set=parser=null", "--set=search.beam=2", "--train", data, "-o", tmp_path / "other"
    assert "unknown key 'search'" in dptk(*refused, status=2).stderr


@pytest.mark.slow
def test_an_ensemble_keeps_the_tags_of_a_member_and_gives_them_to_the_others(dptk, write, encoder, tmp_path):
    members = f"""
system: ensemble
members:
  linear: {{weight: 2, config: {{extends: fast, train: {{epochs: 2}}}}}}
  network: {{config: {{extends: neural, encoder: {{name: {encoder}}}, train: {{epochs: 3}}}}}}
"""
    small = [option.replace("--set=", "--set=members.network.config.") for option in SMALL]
    dptk("train", write("both.yaml", members), "--train", DEV, *small, "-o", tmp_path / "model")
    result = dptk("parse", tmp_path / "model", TEST, "--retag")
    assert agreement(result.stdout, TEST.read_text("utf-8"), 3) > 50 and "warning" not in result.stderr
    assert agreement(result.stdout, TEST.read_text("utf-8"), 6) > 45
