"""`parse --kbest`, `--forest` and `--confidence`, `rerank` and `oracle`, as a user runs them."""

import json
import re
import zlib

import numpy as np
import pytest
import safetensors.numpy
from support import DEV, TEST, TRAIN, conllu_text, heads_of, is_tree, rows_of

from dptk.files import source
from dptk.forest.file import MAGIC

pytestmark = pytest.mark.slow

SYSTEMS = "shift-reduce", "eisner1", "eisner3", "mst", "rerank-variational", "rerank-stacked"
RERANKERS = SYSTEMS[-2:]


@pytest.fixture(scope="module")
def train(dptk, tmp_path_factory):
    models = {}

    def run(preset, *options, dev=("--dev", DEV)):
        if (key := (preset, options, dev)) not in models:
            models[key] = tmp_path_factory.mktemp("forests") / "model"
            quick = ["--set=rerank.folds=3", "--set=rerank.fold_epochs=3"] if "stacked" in preset else []
            dptk("train", preset, "--train", TRAIN, *dev, "-o", models[key], "--set=train.epochs=5", *quick, *options)
        return models[key]

    return run


def scores(dptk, command, system):
    return json.loads(dptk(command, TEST, "-", "--json", stdin=system).stdout)


def forest_of(dptk, model, *inputs, stdin=b""):
    return dptk("parse", model, *inputs, "--forest", "-", stdin=stdin).stdout_bytes


@pytest.mark.parametrize("preset", SYSTEMS)
def test_k_best_lists_are_ranked_distinct_and_led_by_the_parse(dptk, train, preset):
    best, lists = (dptk("parse", train(preset), DEV, *options).stdout for options in ((), ("--kbest", 3)))
    entries = re.findall(r"# rank = (\d+)\n# score = (\S+)\n", lists)
    trees, starts = heads_of(lists), [k for k, (rank, _) in enumerate(entries) if rank == "1"]
    assert len(entries) == len(trees) > 2 * len(starts) and all(map(is_tree, trees))
    assert [trees[start] for start in starts] == heads_of(best)
    for start, end in zip(starts, [*starts[1:], len(trees)], strict=True):
        assert [int(rank) for rank, _ in entries[start:end]] == [1, 2, 3][: len(set(trees[start:end]))]
        assert np.all(np.diff([float(score) for _, score in entries[start:end]]) <= 0)


@pytest.mark.parametrize("preset", SYSTEMS)
def test_confidence_is_lower_on_errors_and_near_the_accuracy(dptk, train, preset):
    parsed = dptk("parse", train(preset), TEST, "--confidence").stdout
    assert "\tSpaceAfter=No|Confidence=0." in parsed
    assert (
        re.sub(r"\|Confidence=.*", "", re.sub(r"\tConfidence=.*", "\t_", parsed))
        == dptk("parse", train(preset), TEST).stdout
    )
    assert dptk("parse", train(preset), "--confidence", stdin=parsed).stdout == parsed
    confidences = np.array([float(row[9].rpartition("=")[2]) for rows in rows_of(parsed) for row in rows])
    right = np.concatenate(heads_of(parsed)) == np.concatenate(heads_of(TEST.read_text("utf-8")))
    assert confidences[~right].mean() < confidences[right].mean() - 0.04
    assert abs(confidences.mean() - right.mean()) < 0.04


def test_confidence_without_dev_says_that_it_is_uncalibrated(dptk, train):
    assert "not calibrated" in dptk("parse", train("shift-reduce", dev=()), DEV, "--confidence").stderr


@pytest.mark.parametrize("preset", SYSTEMS)
def test_oracles_of_lists_and_forests_beat_the_parse(dptk, train, preset):
    model = train(preset)
    parse = scores(dptk, "eval", dptk("parse", model, TEST).stdout)
    lists = scores(dptk, "oracle", dptk("parse", model, TEST, "--kbest", 2).stdout)
    forests = scores(dptk, "oracle", forest_of(dptk, model, TEST))
    assert 85 < parse["uas"] < lists["uas"] < forests["uas"]
    words = parse["tokens"] / parse["sentences"]
    assert words < lists["hyperedges"] <= 2 * words and words < forests["nodes"] < forests["hyperedges"]
    assert lists["distinct"] == 100 and (forests["distinct"] < 100) == (preset == "shift-reduce")


def test_oracle_takes_files_of_every_kind_together_and_eval_refuses_them(dptk, train, tmp_path):
    lists, forest, best = (tmp_path / name for name in ("lists", "forest.gz", "best"))
    dptk("parse", train("shift-reduce"), TEST, "--kbest", 4, "-o", lists, "--forest", forest)
    table = dptk("oracle", TEST, lists, forest, "-o", best).stdout
    assert "hyperedges" in table and f"{scores(dptk, 'eval', best.read_bytes())['uas']:.2f}" in table
    for path in (lists, forest):
        assert "dptk oracle" in dptk("eval", TEST, path, status=1).stderr
        assert "is not the gold file's" in dptk("oracle", DEV, path, status=1).stderr


@pytest.mark.parametrize("preset", RERANKERS)
def test_reranking_a_saved_forest_equals_running_both_stages(dptk, train, write, monkeypatch, preset):
    model = train(preset)
    parsed = dptk("parse", model, TEST).stdout
    monkeypatch.setattr(source, "CHUNK_BYTES", 5000)
    forest = write("forest", forest_of(dptk, model, TEST))
    assert dptk("rerank", model, forest, TEST).stdout == parsed * 2
    assert dptk("rerank", model, stdin=forest.read_bytes()).stdout == parsed
    assert dptk("rerank", model, stdin=forest_of(dptk, model)).stdout == ""


@pytest.mark.parametrize("preset", RERANKERS)
def test_without_dev_tuning_data_is_split_off_and_threads_change_nothing(dptk, train, preset):
    one, two = (train(preset, f"--threads={count}", dev=()) for count in (1, 2))
    assert one.read_bytes() == two.read_bytes()
    assert json.loads(dptk("info", one, "--json").stdout)["sentences"] == 360


@pytest.mark.parametrize("preset", RERANKERS)
def test_long_and_one_word_sentences_are_reranked(dptk, train, preset):
    trees = heads_of(dptk("rerank", train(preset), stdin="".join(conllu_text(["_"] * n) for n in (1, 1000, 9))).stdout)
    assert list(map(len, trees)) == [1, 1000, 9] and all(map(is_tree, trees))


@pytest.mark.parametrize(
    ("preset", "setting"),
    [
        ("rerank-variational-2011", "rerank.search=kbest"),
        ("rerank-variational", "rerank.search=mbr"),
        ("rerank-variational", "rerank.features=[variational-tri-sibling, variational-grand-sibling]"),
        ("rerank-variational", "rerank.features=[first-stage, grand-sibling]"),
        ("rerank-stacked", "rerank.non_local=false"),
    ],
)
def test_the_papers_comparisons_are_settings(dptk, train, preset, setting):
    assert scores(dptk, "eval", dptk("parse", train(preset, f"--set={setting}"), TEST).stdout)["uas"] > 88


def test_a_forest_is_accepted_only_from_the_same_first_stage(dptk, train):
    reranker = train("rerank-variational")
    same = forest_of(dptk, train("eisner2", "--set=forest.scale=5"), DEV)
    assert dptk("rerank", reranker, stdin=same).stdout == dptk("parse", reranker, DEV).stdout
    other = forest_of(dptk, train("eisner1"), DEV)
    assert "another base parser" in dptk("rerank", reranker, stdin=other, status=1).stderr
    assert "has no reranker" in dptk("rerank", train("eisner1"), DEV, status=1).stderr


def edit_frame(forest, index, edit):
    frames, at = [], len(MAGIC)
    while at < len(forest):
        size = int.from_bytes(forest[at : at + 4], "little")
        frames.append(zlib.decompress(forest[at + 4 : at + 4 + size]))
        at += 4 + size
    frames[index] = edit(frames[index])
    return MAGIC + b"".join(len(packed).to_bytes(4, "little") + packed for packed in map(zlib.compress, frames))


def shifted(name, amount):
    def edit(frame):
        arrays = safetensors.numpy.load(frame)
        return safetensors.numpy.save({**arrays, name: arrays[name] + amount})

    return lambda forest: edit_frame(forest, 1, edit)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda forest: forest[: len(forest) // 2], "truncated"),
        (lambda forest: forest[:-12], "truncated"),
        (lambda forest: forest[:500] + b"x" + forest[501:], "damaged"),
        (lambda forest: forest + b"x", "damaged"),
        (lambda forest: edit_frame(forest, 0, lambda header: header.replace(b": 1,", b": 9,")), "upgrade"),
        *((shifted(name, 1), "damaged") for name in ("left", "label", "degrees", "nodes")),
    ],
)
def test_a_bad_forest_is_refused_and_leaves_no_output(dptk, train, write, tmp_path, damage, cause):
    model = train("rerank-stacked")
    bad = write("bad", damage(forest_of(dptk, model, DEV)))
    message = dptk("rerank", model, bad, "-o", tmp_path / "out", status=1).stderr
    assert message.startswith(f"{bad}: ") and cause in message and list(tmp_path.iterdir()) == [bad]
