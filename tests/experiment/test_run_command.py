import csv
import hashlib
import json
import shutil
import signal
import statistics
import subprocess
import sys
import threading
import time
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from experiment_support import experiment_text, planned, record_in, rows_in, tables_in
from support import DEV, ROOT, TEST, command

from dptk.experiment import worker
from dptk.experiment.executors import execute, local_executor

pytestmark = pytest.mark.slow

ODD_NAME = "=a_b & $c$ | ../<d>"
QUICK = {"config": "shift-reduce", "set": {"train.epochs": 1}}
EXPERIMENT = {
    "systems": {
        ODD_NAME: {**QUICK, "seeds": [1, 2]},
        "narrow": {**QUICK, "parse": {"grid": {"search.beam": [1]}, "shards": 2}, "baseline": ODD_NAME},
        "lists": {**QUICK, "parse": {"kbest": 4}},
        "best": {"oracle": [ODD_NAME, "narrow"]},
    },
    "tables": {
        "main": {
            "systems": ["narrow"],
            "columns": ["uas", "uas_p", "model.words", "words_per_second", "train_seconds"],
            "published": [{"system": "narrow", "search.beam": 1, "uas": 91.25}, {"system": "other", "uas": 90.5}],
        },
        "labels": {"systems": ["narrow"], "by": "label", "rows": ["nsubj", "det"], "columns": ["recall"]},
    },
    "plots": {"beam": {"systems": ["narrow"], "x": "search.beam", "y": "uas", "log_x": True}},
}


@pytest.fixture(scope="module")
def finished(dptk, tmp_path_factory):
    folder = tmp_path_factory.mktemp("an experiment's folder")
    (folder / "e.yaml").write_text(experiment_text(**EXPERIMENT))
    dptk("run", folder / "e.yaml", "-o", folder / "out", "--threads", 2)
    return folder / "out"


def test_the_tables_hold_what_the_commands_give_by_hand(dptk, finished, tmp_path):
    scores, outputs = [], {(run["system"], run["seed"]): run for run in record_in(finished)["runs"]}
    for seed in (2, 1):
        model, parsed = tmp_path / f"{seed}.dptk", tmp_path / f"{seed}.conllu"
        dptk("train", "shift-reduce", "--train", DEV, "--set", "train.epochs=1", "--seed", seed, "-o", model)
        dptk("parse", model, TEST, "-o", parsed)
        assert (finished / outputs[ODD_NAME, seed]["output"]).read_bytes() == parsed.read_bytes()
        scores.append(json.loads(dptk("eval", TEST, parsed, "--json").stdout)["uas"])
    dptk("parse", model, TEST, "--set", "search.beam=1", "-o", narrow := tmp_path / "narrow.conllu")
    dptk("parse", model, TEST, "--kbest", 4, "-o", lists := tmp_path / "lists.conllu")
    rows = {row["system"]: row for row in rows_in(finished)}
    assert scores[0] != scores[1]
    assert rows[ODD_NAME]["uas"] == pytest.approx(statistics.mean(scores))
    assert rows[ODD_NAME]["uas_sd"] == pytest.approx(statistics.stdev(scores))
    assert (finished / "runs/sample/narrow,search.beam=1/seed1.test.conllu").read_bytes() == narrow.read_bytes()
    for_one_seed = json.loads(dptk("eval", TEST, parsed, narrow, "--json").stdout)[1]["uas_p"]
    assert for_one_seed < 0.05 < rows["narrow"]["uas_p"]  # the baseline's seeds differ much
    assert rows["lists"]["uas"] == json.loads(dptk("oracle", TEST, lists, "--json").stdout)["uas"]
    assert rows["best"]["uas"] == json.loads(dptk("oracle", TEST, parsed, narrow, "--json").stdout)["uas"]
    by_label = json.loads(dptk("eval", TEST, narrow, "--json", "--by", "label").stdout)["by_label"]
    expected = {row["label"]: row["recall"] for row in by_label if row["label"] in ("nsubj", "det")}
    assert {row["label"]: row["recall"] for row in rows_in(finished, "labels")} == expected


def test_published_figures_stand_beside_ours(finished):
    ours, other = rows_in(finished, "main")
    assert (ours["uas_published"], other) == (91.25, {"system": "other", "uas_published": 90.5})
    assert ours["model.words"] > 100 and ours["words_per_second"] > 0 and ours["train_seconds"] > 0
    assert "91.25" in (finished / "tables/main.md").read_text()


def test_the_record_names_data_configs_and_versions(finished):
    record = record_in(finished)
    assert record["data_sha256"][str(TEST)] == hashlib.sha256(TEST.read_bytes()).hexdigest()
    assert sorted(config["seed"] for config in record["configs"].values()) == [1, 2]  # three systems share a model
    assert {"dptk", "numba", "python", "code_sha256"} <= set(record["versions"])
    assert {task["state"] for task in record["tasks"].values()} == {"done"}


def test_names_stay_text(finished):
    assert r"=a\_b \& \$c\$ \textbar{} ../\textless{}d\textgreater{}" in (finished / "tables/scores.tex").read_text()
    assert next(csv.DictReader((finished / "tables/scores.csv").read_text().splitlines()))["system"] == "'" + ODD_NAME
    assert ODD_NAME in [text.strip() for text in ElementTree.parse(finished / "plots/scores.svg").getroot().itertext()]
    assert "search.beam" in (finished / "plots/beam.svg").read_text()
    assert len(list((finished / "runs/sample").iterdir())) == 3


def test_only_what_changed_is_run_again(dptk, finished, write, tmp_path, monkeypatch):
    def plan(*flags, **changes):
        path = write("e.yaml", experiment_text(**{**EXPERIMENT, **changes}))
        return planned(dptk("run", path, "-o", tmp_path / "moved", "--dry-run", *flags))

    shutil.copytree(finished, tmp_path / "moved", symlinks=True)
    train, test = write("train.conllu", DEV.read_bytes()), write("test.conllu", TEST.read_bytes())
    moved = {"datasets": {"renamed": {"train": str(train), "test": str(test)}}}
    assert plan() == plan(**moved) == []
    assert plan("--set", "systems.lists.parse.kbest=5") == ["parse", "oracle"]
    assert plan("--set", "systems.lists.set.train.epochs=2") == ["train", "parse", "oracle"]
    assert plan("--set", "systems.lists.parse.kbest=5", "--only", "main") == []
    test.write_bytes(TEST.read_bytes() + b"\n")
    assert "parse" in plan(**moved) and "train" not in plan(**moved)
    next((tmp_path / "moved/tasks").glob("oracle-*/figures.json")).write_text("{")
    assert plan() == ["oracle"]
    monkeypatch.setattr("dptk.experiment.tasks.code_version", lambda: "another")
    assert plan().count("train") == 2


def test_a_failed_task_does_not_lose_the_others(dptk, finished, write, tmp_path):
    shutil.copytree(finished, out := tmp_path / "out", symlinks=True)
    broken = write("broken.conllu", "1\ta\t_\tX\t_\t_\t7\tdep\t_\t_\n\n")
    datasets = {"bad": {"train": str(broken), "test": str(TEST)}, "good": {"train": str(DEV), "test": str(TEST)}}
    stale = write("out/runs/bad/sr/seed1.test.conllu", "from an earlier run")
    systems = {"sr": {**QUICK, "parse": {"set": {"search.beam": 1}}}}
    result = dptk("run", write("e.yaml", experiment_text(datasets=datasets, systems=systems)), "-o", out, status=1)
    assert f"{broken}:1" in result.stderr and "1 task failed, and 2 could not start" in result.stderr
    assert not stale.exists() and (out / "runs/good/sr/seed1.test.conllu").exists()
    bad, good = rows_in(out)
    assert (bad["seeds"], bad["uas"], good["seeds"]) == (0, None, 1) and good["uas"] > 30
    assert sorted(task["state"] for task in record_in(out)["tasks"].values())[-3:] == ["failed", "not run", "not run"]


def test_two_runs_share_a_folder_with_one_that_was_stopped(finished, write, tmp_path):
    arguments = command("run", write("e.yaml", experiment_text()), "-o", out := tmp_path / "out")
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as stopped:
        while not list(out.glob("tasks/train-*/log.txt")) and stopped.poll() is None:
            time.sleep(0.01)
        stopped.terminate()
        assert stopped.wait(60) == 128 + signal.SIGTERM and b"Traceback" not in stopped.stderr.read()
    assert not list(out.glob("tasks/*/done.json")) and not (out / "tables").exists()
    runs = [subprocess.Popen(arguments, stdout=subprocess.PIPE) for _ in range(2)]
    first, second = (run.communicate()[0] for run in runs)
    assert [run.returncode for run in runs] == [0, 0] and first == second
    assert rows_in(out)[0]["uas"] == rows_in(finished)[0]["by_seed"]["1"]["uas"]
    assert next(out.glob("tasks/parse-*/log.txt")).read_text().count("parsed") == 1
    assert sorted(tables_in(out)) == ["scores.csv", "scores.json", "scores.md", "scores.tex"]


def test_a_signal_that_reaches_a_tasks_thread_does_not_wait_for_the_task(monkeypatch):
    was_stopped = []

    def perform(task, threads):
        time.sleep(0.05)  # until the main thread waits
        signal.pthread_kill(threading.get_ident(), signal.SIGUSR1)
        was_stopped.append(worker.stopping.wait(10))

    monkeypatch.setattr(worker, "perform", perform)
    before = signal.signal(signal.SIGUSR1, lambda *_: sys.exit())
    try:
        with pytest.raises(SystemExit), local_executor(1) as executor:
            execute([SimpleNamespace(key="task", needs=[])], executor, 1)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert was_stopped == [True]


def test_conversions_folds_and_shared_forests_are_planned(dptk, write, tmp_path):
    datasets = {
        "trees": {"treebank": "${folder}", "convert": {"to": "conllu"}, "set": {"rerank.folds": 3}},
        "licensed": {"train": "${ptb}@02-21", "test": "${ptb}@23"},
    }
    systems = {"stacked": {"config": "rerank-stacked", "rerank": {"grid": {"rerank.k": [1, 2]}}}, "sr": QUICK}
    text = experiment_text(variables={"folder": None, "ptb": None}, datasets=datasets, systems=systems)
    folder = f"folder={ROOT / 'data-samples/english-trees'}"
    result = dptk("run", write("e.yaml", text), "-o", tmp_path / "out", "--var", folder, "--dry-run")
    kinds = planned(result)
    assert [kinds.count(kind) for kind in ("convert", "fold", "train", "parse", "rerank")] == [3, 3, 2, 2, 2]
    assert "leaving out the data set licensed" in result.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("ending", "message", "status"),
    [
        ("    gird: {search.beam: [1]}", "e.yaml:7: unknown key 'gird'; did you mean 'grid'?", 2),
        ("    grid: {search.baem: [1]}", "e.yaml:7: unknown key 'search.baem'", 2),
        ("    grid: {search.beam: 1}", "e.yaml:7: the grid's 'search.beam' is not a list", 2),
        ("    grid: {seed: [1, 2]}", "e.yaml:7: each run has its own seed", 2),
        ("    parse: {grid: {train.epochs: [77]}}", "e.yaml:7: 'train.epochs' is fixed by training", 2),
        ("    baseline: rs", "e.yaml:7: 'rs' is not a system that parses", 2),
        ("    splits: [dev]", "e.yaml:2: the data set sample has no 'dev'", 2),
        ("    oracle: [sr]", "e.yaml:5: give either 'config' or 'oracle'", 2),
        ("  other: {config: eisner9}", "e.yaml:7: no config file or preset 'eisner9'", 2),
        ("  other: eisner1", "e.yaml:7: 'systems.other' is a section", 2),
        ("tables: {t: {systems: [nobody]}}", "e.yaml:7: 'nobody' is not among the systems", 2),
        ("cluster: {kind: lsf, jobs: 1}", "e.yaml:7: 'cluster.kind' is 'lsf'", 2),
    ],
)
def test_a_faulty_experiment_is_refused_before_anything_runs(dptk, write, tmp_path, ending, message, status):
    text = f"datasets:\n  sample:\n    {{train: '{DEV}', test: '{TEST}'}}\nsystems:\n  sr:\n    config: shift-reduce\n"
    result = dptk("run", write("e.yaml", text + ending), "-o", tmp_path / "out", status=status)
    assert message in result.stderr and not (tmp_path / "out").exists()


def test_missing_data_is_named_with_its_line(dptk, write):
    path = write("e.yaml", experiment_text(datasets={"sample": {"train": "nowhere", "test": str(TEST)}}))
    assert "e.yaml:3: no file or folder 'nowhere'" in dptk("run", path, "--dry-run", status=1).stderr


def test_speed_times_each_length(dptk, finished):
    model = finished / record_in(finished)["runs"][0]["model"]
    figures = json.loads(dptk("speed", model, TEST, "--by-length", "--json").stdout)
    assert sum(row["sentences"] for row in figures["by_sentence_length"]) == figures["sentences"]
    assert figures["ms_per_sentence"] * figures["words_per_second"] == pytest.approx(1000 * figures["length"])
    assert "words/s" in dptk("speed", model, TEST).stdout
    assert "no sentences" in dptk("speed", model, status=1).stderr
