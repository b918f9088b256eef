"""The shipped experiments plan on folders laid out like the real data, and make has a target for each report."""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache

import pytest
from support import DEV, ROOT, SAMPLE

from dptk.config.settings import Settings
from dptk.experiment.loading import SHIPPED, load_experiment
from dptk.experiment.plan import Plan, spelt
from dptk.ud.names import TreebankName

PAPERS = "nivre2004", "roark1999", "hayashi2011", "hayashi2012", "hayashi2013-stacked", "fang2016"
EXPERIMENTS = sorted(path.stem for paper in PAPERS for path in SHIPPED.glob(f"{paper}*.yaml"))
TREES = ROOT / "data-samples" / "english-trees"
load_once = cache(Settings.load)
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="needs make")


def lay_out(root):
    """The sample treebanks, under the names that the experiments expect. Returns each variable's folder."""
    files = {f"wsj/{n:02}/wsj_{n:02}01.mrg": TREES / ("train.ptb" if 2 <= n <= 21 else "dev.ptb") for n in range(25)}
    files |= {f"ctb/chtb_{n:03}.fid": TREES / "train.ptb" for n in (1, 816, 886, 1001, 1137, 1148)}
    for split in ("train", "dev", "test"):
        files[f"open/wsj_sample/{split}.mrg"] = TREES / f"{split}.ptb"
        for folder in ("conll", "open/sv_talbanken", "open/zh_gsd", "open/eu_conll07", "open/pt_bosque"):
            files[f"{folder}/{split}.conllu"] = SAMPLE / f"{split}.conllu"
    for name, source in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / name)
    return {"ptb": root / "wsj", "ctb": root / "ctb", "data": root / "open"}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("papers") / "my data"


@pytest.fixture(scope="module")
def folders(root):
    return lay_out(root)


@pytest.fixture(autouse=True)
def presets_read_once(monkeypatch):
    monkeypatch.setattr(Settings, "load", load_once)


def load(name, variables=()):
    return load_experiment(name, Settings(), variables, {})


def folder_variables(name):
    return [variable for variable in load(name).experiment.variables if not variable.endswith("_encoding")]


@pytest.mark.licensed
@pytest.mark.timeout(3600)
@pytest.mark.parametrize("name", [*PAPERS, "ptb-stanford"])
def test_each_experiment_on_licensed_data_runs_to_its_end_on_a_stand_in(dptk, name, root, folders, tmp_path):
    variables = [f"--var={own}={folders.get(own, root / 'conll')}" for own in folder_variables(name)]
    variables += ["--var=ctb_encoding=gb18030"] * ("ctb" in folder_variables(name))
    few_folds = [f"--set=datasets.{own}.set.rerank.folds=2" for own in load(name).experiment.datasets]
    result = dptk("run", name, *variables, *few_folds * ("stacked" in name), "-o", tmp_path)
    unwritten = set(load(name).experiment.tables) - {path.stem for path in tmp_path.glob("tables/*.tex")}
    assert unwritten == ({"table5"} if name == "nivre2004" else set())  # the stand-in lacks that table's labels
    of_errors_or_conjunctions = {"in_wrong_sentences", "head_accuracy", "recall", "precision", "f1", "complete"}
    assert set(re.findall(r"no row has '(.*?)'", result.stderr)) <= of_errors_or_conjunctions  # which it lacks too


@pytest.mark.licensed
@pytest.mark.timeout(3600)
def test_the_translation_papers_run_on_a_users_own_corpus(tmp_path):
    sample = ROOT / "data-samples"
    folders = f"CORPUS={sample / 'japanese-english'}", f"TREES={TREES}", f"TAGGED={SAMPLE}"
    result = make(
        "reproduce", *folders, f"REPRODUCE_DIR={tmp_path}", f"VENV={sys.prefix}", "-o", f"{sys.prefix}/.installed-mt"
    )
    assert not result.returncode, result.stderr
    assert len(list(tmp_path.glob("hayashi*/tables/table*.tex"))) == 6


def test_each_corpus_has_its_own_encoding(root, folders, tmp_path):
    file = load("hayashi2013-stacked", [f"ptb={folders['ptb']}", f"ctb={folders['ctb']}", "ctb_encoding=gb18030"])
    tasks = Plan(file, [file.experiment.tables["table14"]], tmp_path).graph.tasks.values()
    assert {task.title.split()[0] for task in tasks if "--encoding=gb18030" in task.arguments} == {"chinese"}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_report_has_rows_and_every_published_figure_a_row(name, root, folders, tmp_path, monkeypatch):
    monkeypatch.setenv("DPTK_DATA_DIR", str(tmp_path))
    for treebank in set(re.findall(r"ud/\w+", (SHIPPED / f"{name}.yaml").read_text())):  # as if already fetched
        shutil.copytree(root / "conll", TreebankName.parse(treebank).folder)
    declared = [] if name.endswith("-ud") else ["data"] if name.endswith("-open") else folder_variables(name)
    file = load(name, [f"{variable}={folders.get(variable, root / 'conll')}" for variable in declared])
    reports = [*file.experiment.tables.values(), *file.experiment.plots.values()]
    plan = Plan(file, reports, tmp_path)
    located = {run.data.name for run in plan.runs}
    assert name.endswith("-open") or located == set(file.experiment.datasets)
    for report in reports:
        runs = [run for run in plan.runs if report.covers(run.data.name, run.system, run.split)]
        rows = [{"dataset": run.data.name, "system": run.system, "split": run.split, **run.point} for run in runs]
        assert rows
        for entry in getattr(report, "published", ()):
            names = {key: spelt(value) for key, value in entry.items() if key not in (*report.columns, report.by)}
            if "(" not in names.get("system", "") and entry.get("dataset") in (None, *located):  # else only cited
                assert any(names.items() <= {key: spelt(value) for key, value in row.items()}.items() for row in rows)


def make(*arguments):
    environment = {"PATH": os.environ["PATH"], "HOME": os.environ.get("HOME", "")}
    return subprocess.run(["make", *map(str, arguments)], cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.fixture
def recording_venv(write, tmp_path):
    """Its dptk prints its arguments, and fails for Roark's paper."""
    script = "import json, sys; print(json.dumps(sys.argv[1:])); sys.exit('roark' in sys.argv[2])"
    write("venv/bin/dptk", f"#!{sys.executable} -S\n{script}\n").chmod(0o755)
    write("venv/bin/python", "")
    write("venv/.installed-plot", "")
    return f"VENV={tmp_path / 'venv'}"


def commands(result):
    return [json.loads(line) for line in result.stdout.splitlines() if line.startswith("[")]


@needs_make
@pytest.mark.parametrize("paper", PAPERS)
def test_every_table_and_figure_has_a_make_target(paper, recording_venv):
    experiment = load(paper).experiment
    reports = {*experiment.tables, *experiment.plots} - {"scores"}
    targets = {f"reproduce-{paper}-{report.rstrip('ab')}" for report in reports}
    given = [f"{variable.upper()}={DEV}" for variable in experiment.variables]
    ran = commands(make("--keep-going", recording_venv, *targets, *given))
    assert {command[k + 1] for command in ran for k, word in enumerate(command) if word == "--only"} == reports
    assert all(f"{variable}={DEV}" in command for variable in experiment.variables for command in ran)


@needs_make
def test_make_goes_on_after_a_failure_and_passes_folders_whole(recording_venv):
    folder = """my "wsj" isn't `here`"""
    result = make("reproduce", recording_venv, f"PTB={folder}", "JOBS=1")
    assert result.returncode and "skipped: nivre2004" in result.stdout
    assert commands(result) == [
        ["run", paper, "-o", f"build/reproduce/{paper}", "--var", f"ptb={folder}", "--jobs", "1"]
        for paper in PAPERS[1:]
    ]
    ran = commands(make("reproduce", recording_venv, "DATA=open", "UD=yes"))
    assert sorted(command[1] for command in ran) == [name for name in EXPERIMENTS if name not in PAPERS]


@needs_make
@pytest.mark.parametrize("target", ["reproduce", "reproduce-roark1999", "reproduce-nivre2004-table3"])
def test_make_without_data_says_what_to_give(target):
    result = make(target, "VENV=absent")
    assert result.returncode and "PTB=folder" in result.stderr and not (ROOT / "absent").exists()
