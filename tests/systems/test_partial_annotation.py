"""Training learns from what the data has, and parsing keeps what the input has."""

import random
from collections import Counter

import pytest
from support import DEV, TEST, TRAIN, agreement, column, conllu_text, edited, heads_of, is_tree, rows_of

pytestmark = pytest.mark.slow

LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL = range(2, 8)
GOLD = TEST.read_text()


def blanked(text, columns, where):
    def blank(number, row):
        if where(number):
            for k in columns:
                row[k] = "_"

    return edited(text, blank)


@pytest.fixture
def trained(dptk, write, tmp_path):
    def train(*texts, preset="fast"):
        files = [f"--train={write(f'{k}.conllu', text)}" for k, text in enumerate(texts)]
        messages = dptk("train", preset, *files, "-o", tmp_path / "model", "--force").stderr
        return dptk("parse", tmp_path / "model", TEST, "--retag").stdout, messages

    return train


def test_a_missing_label_is_not_a_label(trained):
    half = "\n\n".join(TRAIN.read_text().split("\n\n")[:-1:2]) + "\n\n"
    parsed, messages = trained(blanked(TRAIN.read_text(), [DEPREL], lambda number: number % 2))
    assert "DEPREL is missing for 2," in messages and "_" not in column(parsed, DEPREL)
    assert agreement(parsed, GOLD, HEAD, DEPREL) > agreement(trained(half)[0], GOLD, HEAD, DEPREL) - 1


@pytest.mark.parametrize("in_one_file", [False, True])
@pytest.mark.parametrize("lacking", [LEMMA, UPOS, XPOS, FEATS])
def test_each_column_is_learnt_from_the_sentences_that_have_it(trained, lacking, in_one_file):
    parts = DEV.read_text(), blanked(TRAIN.read_text(), [lacking], lambda _: True)
    parsed, messages = trained("".join(parts)) if in_one_file else trained(*parts)
    assert "is missing for 4,47" in messages
    assert agreement(parsed, GOLD, lacking) > agreement(trained(parts[0])[0], GOLD, lacking) - 2


def test_whole_data_gets_no_warning(trained):
    assert "missing" not in trained(TRAIN.read_text(), DEV.read_text())[1]


@pytest.mark.parametrize("whole", [100, 0])
def test_the_known_arcs_of_partial_trees_are_learnt(trained, whole):
    draw = random.Random(1)
    parsed, messages = trained(
        blanked(TRAIN.read_text(), [HEAD, DEPREL], lambda k: k >= whole and draw.random() < 1 / 3)
    )
    few = "\n\n".join(TRAIN.read_text().split("\n\n")[:100]) + "\n\n"
    assert "HEAD is missing for" in messages
    assert agreement(parsed, GOLD, HEAD) > agreement(trained(few)[0], GOLD, HEAD) + 2


@pytest.fixture(scope="module", params=["balanced", "accurate", "neural", "stack-swap", "eisner2"])
def any_model(request, dptk, tmp_path_factory):
    if request.param in ("balanced", "neural"):
        return request.getfixturevalue("model" if request.param == "balanced" else "neural_model")
    path = tmp_path_factory.mktemp("model") / "model"
    dptk("train", request.param, "--train", DEV, "--set=train.epochs=2", "-o", path)
    return path


def test_given_arcs_are_kept_and_help_the_others(dptk, any_model):
    draw = random.Random(2)
    partial = blanked(GOLD, [HEAD, DEPREL], lambda _: draw.random() > 0.3)
    kept, free = (dptk("parse", any_model, *flag, stdin=partial).stdout for flag in (["--keep-heads"], []))
    is_given = [head != "_" for head in column(partial, HEAD)]

    def right(parsed, given):
        arcs = (zip(column(text, HEAD), column(text, DEPREL), strict=True) for text in (parsed, GOLD))
        return sum(one == other for one, other, own in zip(*arcs, is_given, strict=True) if own == given)

    assert right(kept, True) == sum(is_given) and right(kept, False) > right(free, False)
    assert all(is_tree(tree) and tree.count(0) == 1 for tree in heads_of(kept))
    crossing = conllu_text([3, 4, "_", "_", 1], labels=["new", "_", "_", "root", "_"])
    (rows,) = rows_of(dptk("parse", any_model, "--keep-heads", stdin=crossing).stdout)
    assert [rows[k][HEAD] for k in (0, 1, 3, 4)] == ["3", "4", "0", "1"] and rows[0][DEPREL] == "new"


def test_every_tree_of_a_list_keeps_the_arcs(dptk, model):
    text = conllu_text(["_", 4, "_", "_", "_"], labels=["_"] * 5)
    trees = heads_of(dptk("parse", model, "--keep-heads", "--kbest=4", "--confidence", stdin=text).stdout)
    assert len(trees) == len(set(trees)) > 1 and {tree[1] for tree in trees} == {4}


@pytest.mark.parametrize(
    ("heads", "cause"), [(["_", 3, 2], "round a cycle"), ([0, "_", 0], ":5: this is the sentence's second root")]
)
def test_impossible_arcs_are_refused(dptk, model, heads, cause):
    text = conllu_text([0]) + conllu_text(heads, labels=["_"] * 3)
    assert cause in dptk("parse", model, "--keep-heads", stdin=text, status=1).stderr


def test_no_head_gets_two_subjects(dptk, tmp_path):
    def doubles(path):
        text = dptk("parse", path, stdin="the dog the cat the bird he she sleeps .\nwe they you I it left .\n").stdout
        return [
            n
            for rows in rows_of(text)
            for n in Counter(r[HEAD] for r in rows if r[DEPREL] == "nsubj").values()
            if n > 1
        ]

    for avoids in (True, False):
        settings = "--set=mender=null", f"--set=labels.avoid_clashes={avoids}"
        dptk("train", "balanced", "--train", TRAIN, *settings, "-o", path := tmp_path / str(avoids))
        assert bool(doubles(path)) != avoids
