import json
import random
import re

import pytest
from support import DEV, TEST, TRAIN, conllu_text, heads_of, is_projective, is_tree, rows_of

QUICK = "--set", "train.epochs=4"


@pytest.fixture
def train(dptk, tmp_path):
    def run(*options, config="balanced", data=TRAIN, name="model", status=0):
        result = dptk("train", config, "--train", data, "-o", tmp_path / name, *options, status=status)
        return tmp_path / name, result.stderr

    return run


def scores(dptk, model, gold, *options):
    parsed = dptk("parse", model, gold).stdout_bytes
    return json.loads(dptk("eval", gold, "-", "--json", *options, stdin=parsed).stdout)


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--set", "transitions.scan=true"), ("--set", "search.merge=false")], ids=str)
@pytest.mark.parametrize("preset", ["balanced", "shift-reduce"])
def test_presets_learn_the_sample(dptk, train, preset, options):
    model, _ = train(*options, config=preset)
    result = scores(dptk, model, TEST)
    assert result["uas"] > 80 and result["las"] > 77


@pytest.mark.slow
def test_the_same_seed_gives_the_same_bytes_on_any_number_of_threads(train):
    runs = [("a", 7, 1), ("b", 7, 3), ("c", 8, 1)]
    a, b, c = (train(*QUICK, "--dev", DEV, "--seed", s, "--threads", t, name=n)[0] for n, s, t in runs)
    assert a.read_bytes() == b.read_bytes()
    assert a.read_bytes()[-10_000:] != c.read_bytes()[-10_000:]


@pytest.mark.slow
def test_the_best_epoch_on_dev_is_the_one_saved(dptk, train):
    model, messages = train("--dev", DEV, "--set=mender=null")
    epochs = [(float(u), float(v)) for u, v in re.findall(r"dev UAS (\S+)  dev LAS (\S+)", messages)]
    info = json.loads(dptk("info", model, "--json").stdout)
    assert len(epochs) == info["config"]["train"]["epochs"]
    assert sum(epochs[info["epoch"] - 1]) == pytest.approx(max(map(sum, epochs)), abs=0.011)
    assert scores(dptk, model, DEV)["uas"] == pytest.approx(epochs[info["epoch"] - 1][0], abs=0.005)


@pytest.mark.slow
def test_an_unlabelled_treebank_gives_unlabelled_parses(dptk, train, write):
    unlabelled = re.sub(r"(?m)^(\d+(?:\t[^\t]*){6})\t[^\t]*", r"\1\t_", TRAIN.read_text(encoding="utf-8"))
    model, _ = train(*QUICK, data=write("unlabelled.conllu", unlabelled))
    assert {row[7] for rows in rows_of(dptk("parse", model, TEST).stdout) for row in rows} == {"_"}
    assert scores(dptk, model, TEST)["uas"] > 80


def test_several_roots_and_their_labels_are_learnt(dptk, train, write):
    text = conllu_text([2, 0, 0], tags=["N", "V", "P"], labels=["sub", "TOP", "END"])
    model, _ = train(data=write("roots.conll", text * 20))
    assert dptk("parse", model, stdin=text).stdout == text


def test_a_single_root_model_puts_its_root_label_on_one_word_only(dptk, model):
    generator = random.Random(0)
    tags = [generator.choices(["VERB", "PUNCT", "unseen"], k=generator.randint(1, 20)) for _ in range(100)]
    parsed = dptk("parse", model, stdin="".join(conllu_text(["_"] * len(t), tags=t) for t in tags)).stdout
    assert all(is_tree(heads) and heads.count(0) == 1 for heads in heads_of(parsed))
    assert all((row[6] == "0") == (row[7] == "root") for rows in rows_of(parsed) for row in rows)


@pytest.mark.parametrize("labels", [["a", "root", "b"], ["_", "_", "_"]])
@pytest.mark.parametrize(("policy", "sentences"), [("pseudo-projective", 20), ("projectivise", 20), ("skip", 10)])
def test_crossing_arcs_follow_the_policy(dptk, train, write, policy, sentences, labels):
    crossing = conllu_text([2, 0, 1], tags=["N", "V", "R"], labels=labels)
    data = write("crossing.conllu", (crossing + conllu_text([2, 0], tags=["N", "V"], labels=labels)) * 10)
    model, messages = train("--set", f"trees.non_projective={policy}", data=data)
    assert f"10 non-projective arcs in 10 sentences: {policy}" in messages
    assert json.loads(dptk("info", model, "--json").stdout)["sentences"] == sentences
    parsed = dptk("parse", model, stdin=crossing).stdout
    assert parsed == crossing if policy == "pseudo-projective" else is_projective(heads_of(parsed)[0])


def test_a_cycle_is_refused_or_skipped_and_counted(train, write):
    data = write("cycle.conllu", conllu_text([2, 0]) + conllu_text([0, 3, 2]))
    model, messages = train(data=data, status=1)
    assert re.search(r"cycle.conllu:[56]: .*cycle.*trees.invalid=skip", messages) and not model.exists()
    _, messages = train("--set", "trees.invalid=skip", data=data)
    assert "1 fault" in messages and "training on 1 sentence," in messages


@pytest.mark.slow
def test_an_existing_model_is_replaced_only_by_force(train, write):
    old = write("model", "old")
    assert "--force" in train(*QUICK, status=2)[1]
    train("--force", data=write("empty", ""), status=1)
    assert old.read_bytes() == b"old"
    train(*QUICK, "--force")
    assert old.read_bytes() != b"old"


def test_an_unwritable_model_path_fails_before_training(train, write):
    write("file", "")
    _, messages = train(name="file/model", status=1)
    assert "cannot be written" in messages and "epoch" not in messages


@pytest.mark.slow
def test_quiet_training_prints_nothing(train):
    assert train(*QUICK, "--quiet")[1] == ""
