"""`train --resume` and `--fold`: however a training is cut up, it gives the bytes of an unbroken one."""

import errno
import fcntl
import gzip
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from support import DEV, ROOT, TEST, TRAIN, command, run_process

import dptk as api
from dptk.config import presets
from dptk.config import settings as settings_module
from dptk.config.settings import Settings
from dptk.learning.checkpoint import Checkpoint
from dptk.learning.locks import Turn
from dptk.learning.steps import checkpointing, run_step
from dptk.runtime.container import write_container
from dptk.systems import recipe
from dptk.systems.registry import fold_count, system_config

pytestmark = pytest.mark.slow

TREES = ROOT / "data-samples" / "english-trees" / "dev.ptb"
EPOCHS, TAGGER = ["train.epochs=3"], ["tagger.epochs=2", "tagger.folds=2"]
STACKED = ["rerank.folds=3", "rerank.fold_epochs=2", "rerank.train.epochs=2", "rerank.mert_candidates=5"]
MEMBERS = "shift-reduce", "eisner3", "mst", "right-to-left", "arc-eager"
SETTINGS = {
    "balanced": EPOCHS + TAGGER,
    "tagger": ["tagger.epochs=3"],
    "arc-eager-greedy": EPOCHS,
    "stack-swap": EPOCHS,
    "top-down": EPOCHS,
    "sequence": [*EPOCHS, "sequence.train.epochs=2"],
    "rerank-variational": [*EPOCHS, "pruning.epochs=2", "rerank.mert_rounds=2", "rerank.mert_candidates=5"],
    "rerank-stacked": [*EPOCHS, *STACKED, *TAGGER, "tagger.templates=[w.w, w.suffix2, prev.upos]"],
    "accurate": TAGGER + [f"members.{name}.config.train.epochs=2" for name in MEMBERS],
    "pcfg-cky": ["tagger.epochs=3"],
}
EAGER = "--checkpoint-interval", 0


def arguments(model, *options, preset="balanced", data=None):
    train, dev = (TREES, TREES) if preset == "pcfg-cky" else (DEV, TEST)
    settings = [f"--set={setting}" for setting in SETTINGS[preset]]
    return "train", preset, "--train", data or train, "--dev", dev, "-o", model, "--threads", 1, *settings, *options


def folder_of(model):
    return Path(f"{model}.checkpoint")


def stages_of(model):
    return {path.name: path.read_bytes() for path in folder_of(model).glob("*.stage")}


def start(*words):
    def restore_ctrl_c():  # background jobs ignore it
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen(command(*words), stderr=subprocess.PIPE, text=True, preexec_fn=restore_ctrl_c)


@pytest.fixture(scope="module")
def unbroken(dptk, tmp_path_factory):
    models = {}

    def model_bytes(preset="balanced"):
        if preset not in models:
            models[preset] = tmp_path_factory.mktemp("unbroken") / "model"
            dptk(*arguments(models[preset], preset=preset))
        return models[preset].read_bytes()

    return model_bytes


@pytest.fixture
def out(tmp_path):
    return tmp_path / "model"


@contextmanager
def ctrl_c_after(saves, of=""):
    """Stop after so many saves whose names start with `of`, and yield the names of all stages saved."""
    write, names = Checkpoint.write, []

    def write_and_count(checkpoint, name, state):
        write(checkpoint, name, state)
        names.append(name)
        if sum(name.startswith(of) for name in names) == saves:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Checkpoint, "write", write_and_count)
        yield names


@pytest.fixture
def stopped(dptk, out):
    """A model's path, whose training stopped in the parser's second epoch."""
    with ctrl_c_after(2, "main") as names:
        dptk(*arguments(out, *EAGER), status=130)
    assert names[-2:] == ["main.progress"] * 2
    return out


@pytest.mark.parametrize("preset", SETTINGS)
def test_every_system_goes_on_from_any_save_and_repeats_none(dptk, unbroken, out, preset):
    with ctrl_c_after(None) as expected:
        dptk(*arguments(out.with_name("whole"), *EAGER, preset=preset))
    stops = sorted({*random.Random(preset).sample(range(1, len(expected)), 3), len(expected) - 1})
    saved = []
    for stop in [*stops, None]:
        with ctrl_c_after(stop and stop - len(saved)) as names:
            dptk(*arguments(out, *EAGER, "--resume", preset=preset), status=130 if stop else 0)
        saved += names
    assert saved == expected
    assert out.read_bytes() == unbroken(preset) and not folder_of(out).exists()


EARLIER = "--set=search.beam=4", "--set=search.max_gap=null", "--set=tokeniser=null"


@pytest.fixture
def begun_earlier(dptk, out, tmp_path, monkeypatch):
    """Stop a training that a dptk with another `balanced` began, and return the bytes that it would have written."""
    earlier = Path(shutil.copytree(ROOT / "configs", tmp_path / "configs"))
    text = (earlier / "balanced.yaml").read_text().replace("beam: 6", "beam: 4").replace("    - s1.n\n", "")
    (earlier / "balanced.yaml").write_text(text + "tokeniser: null\n")
    with monkeypatch.context() as patch:
        for module in (presets, settings_module, recipe):
            patch.setattr(module, "PRESET_FOLDER", earlier)
        dptk(*arguments(out.with_name("whole")))
        with ctrl_c_after(1, "main"):
            dptk(*arguments(out, *EAGER), status=130)
    return out.with_name("whole").read_bytes()


def test_a_training_keeps_the_version_of_the_preset_that_it_began_with(dptk, out, begun_earlier):
    for chosen in ("--set=search.beam=6", "--set=train.margin=9", "--seed=2"):
        assert "made with another" in dptk(*arguments(out, chosen), status=2).stderr
    assert "other training data" in dptk(*arguments(out, data=TRAIN), status=2).stderr
    assert "made with another" in dptk("train", "fast", *arguments(out)[2:], status=2).stderr
    with ctrl_c_after(1):
        assert "earlier version of the preset" in dptk(*arguments(out, *EAGER), status=130).stderr
    assert "epoch 1/3" not in dptk(*arguments(out, "--resume")).stderr
    assert out.read_bytes() == begun_earlier
    assert "already trained" in dptk(*arguments(out, "--resume")).stderr


def test_force_alone_takes_the_present_version_of_the_preset(dptk, out, begun_earlier, unbroken):
    dptk(*arguments(out, "--force"))
    assert out.read_bytes() == unbroken() != begun_earlier


def test_a_checkpoint_of_the_present_version_must_have_the_same_config(dptk, out):
    with ctrl_c_after(1):
        dptk(*arguments(out, *EAGER, *EARLIER), status=130)
    assert "made with another" in dptk(*arguments(out), status=2).stderr


def test_an_epoch_goes_on_from_its_middle(dptk, out, write):
    data = write("long.conllu", TRAIN.read_bytes() * 3)
    dptk(*arguments(out.with_name("whole"), preset="tagger", data=data))
    with ctrl_c_after(3):
        first = dptk(*arguments(out, *EAGER, preset="tagger", data=data), status=130).stderr
    second = dptk(*arguments(out, "--resume", preset="tagger", data=data)).stderr
    assert first.count("updates") == 1 and second.count("updates") == 2
    assert out.read_bytes() == out.with_name("whole").read_bytes()


def test_real_signals_at_random_moments_change_nothing(dptk, unbroken, out):
    preset = "rerank-stacked"
    expected, generator = unbroken(preset), random.Random(preset)
    for number, threads in zip((signal.SIGKILL, signal.SIGTERM, signal.SIGINT), (2, 1, 3), strict=True):
        with start(*arguments(out, *EAGER, "--resume", "--threads", threads, preset=preset)) as process:
            next(line for line in process.stderr if "epoch" in line or "fold" in line)
            time.sleep(generator.uniform(0, 0.02))
            process.send_signal(number)
            assert "Traceback" not in process.stderr.read()
        assert process.returncode in (-number, 128 + number) and not out.exists()
    assert "resuming" in dptk(*arguments(out, "--resume", preset=preset)).stderr
    assert out.read_bytes() == expected and list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--resume", "--seed", 2), "another 'seed' (1)"),
        (("--set", "search.beam=2"), "another 'search.beam' (6)"),
        (("--resume", "--train", TEST), "other training data"),
        (("--resume", "--dev", DEV), "other dev data"),
    ],
)
def test_another_trainings_checkpoint_is_refused_or_discarded(dptk, stopped, options, cause):
    before = stages_of(stopped)
    assert cause in dptk(*arguments(stopped, *options), status=2).stderr
    assert stages_of(stopped) == before
    messages = dptk(*arguments(stopped, *options, "--force")).stderr
    assert "discarded" in messages and "taken from" not in messages


@pytest.mark.parametrize(("options", "resumes"), [((), True), (("--force",), False), (("--force", "--resume"), True)])
def test_only_force_without_resume_starts_afresh(dptk, unbroken, stopped, options, resumes):
    messages = dptk(*arguments(stopped, *options)).stderr
    assert ("tagger epoch" not in messages) == resumes == ("discarded" not in messages)
    assert stopped.read_bytes() == unbroken()


def test_a_damaged_stage_is_done_again_and_drafts_are_removed(dptk, unbroken, stopped, write):
    saved = stages_of(stopped)
    write("model.checkpoint/tagger.stage", saved["tagger.stage"][:-1] + bytes([saved["tagger.stage"][-1] ^ 1]))
    write("model.checkpoint/main.progress.stage", saved["main.progress.stage"][:100])
    write("model.checkpoint/.main.stage.0123abcd.part", "half")
    write(".model.0123abcd.part", "half")
    messages = dptk(*arguments(stopped, "--resume")).stderr
    assert messages.count(": damaged") == 2 and messages.count("taken from") == len(saved) - 2
    assert stopped.read_bytes() == unbroken() and list(stopped.parent.iterdir()) == [stopped]


def test_a_later_format_is_refused_and_kept(dptk, out):
    write_container(folder_of(out) / "main.stage", "checkpoint", 99, {}, {})
    assert "a newer dptk" in dptk(*arguments(out, "--resume"), status=2).stderr
    assert stages_of(out)


def test_a_finished_model_is_not_trained_again(dptk, unbroken, write):
    model = write("model", unbroken())
    moved = write("moved.gz", gzip.compress(DEV.read_bytes()))
    messages = dptk(*arguments(model, "--resume", data=moved)).stderr
    assert "already trained" in messages and "epoch" not in messages
    assert "another 'seed' (1); add --force" in dptk(*arguments(model, "--resume", "--seed", 2), status=2).stderr
    assert "other training data" in dptk(*arguments(model, "--resume", data=TEST), status=2).stderr
    assert "epoch" in dptk(*arguments(model, "--resume", "--force")).stderr
    assert "--force" in dptk(*arguments(write("model", "text"), "--resume"), status=2).stderr


def test_data_from_a_pipe_resumes(dptk, unbroken, stopped):
    dptk(*arguments(stopped, "--resume", data="-"), stdin=TEST.read_bytes(), status=2)
    assert "taken from" in dptk(*arguments(stopped, "--resume", data="-"), stdin=DEV.read_bytes()).stderr
    assert stopped.read_bytes() == unbroken()


def test_a_model_can_go_to_stdout(unbroken):
    assert run_process(*arguments("/dev/stdout", "--resume", *EAGER)).stdout == unbroken()


def test_folds_run_at_once_and_are_used(dptk, unbroken, out):
    expected, stacked = unbroken("rerank-stacked"), {"preset": "rerank-stacked"}
    jobs = [start(*arguments(out, "--resume", "--fold", fold, **stacked)) for fold in (1, 3)]
    assert all("wrote fold" in job.communicate()[1] and job.returncode == 0 for job in jobs)
    assert not out.exists()
    messages = dptk(*arguments(out, "--resume", "--force", **stacked)).stderr
    assert [f"forests-{fold}.output: taken from" in messages for fold in (1, 2, 3)] == [True, False, True]
    assert out.read_bytes() == expected and not folder_of(out).exists()


def test_folds_that_do_not_exist_are_refused(dptk, out):
    assert [fold_count(system_config(Settings.load(name))) for name in ("rerank-stacked", "balanced")] == [10, 0]
    assert "from 1 to 3" in dptk(*arguments(out, "--fold", 4, preset="rerank-stacked"), status=2).stderr
    assert "no folds" in dptk(*arguments(out, "--fold", 1), status=2).stderr


def test_trainings_of_one_model_take_turns(unbroken, out):
    expected = unbroken()
    with Turn(folder_of(out)) as turn:
        turn.take()
        jobs = [start(*arguments(out, "--resume")) for _ in range(2)]
        assert all("waiting" in job.stderr.readline() for job in jobs) and not out.exists()
    assert sorted("already trained" in job.communicate()[1] for job in jobs) == [False, True]
    assert [job.returncode for job in jobs] == [0, 0]
    assert out.read_bytes() == expected and list(out.parent.iterdir()) == [out]


def test_a_file_system_without_locks_will_do(dptk, unbroken, stopped, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    expected = unbroken()
    monkeypatch.setattr(fcntl, "flock", refuse)
    assert "cannot be locked" in dptk(*arguments(stopped, "--resume")).stderr
    assert stopped.read_bytes() == expected and not folder_of(stopped).exists()


@contextmanager
def files_limited_to(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_checkpoint_that_does_not_fit_costs_one_warning(dptk, unbroken, out):
    expected = unbroken()
    with files_limited_to(len(expected)):
        messages = dptk(*arguments(out, *EAGER)).stderr
    assert messages.count("cannot save a checkpoint") == 1
    assert out.read_bytes() == expected and list(out.parent.iterdir()) == [out]


def test_a_model_that_does_not_fit_leaves_its_checkpoint(dptk, unbroken, stopped):
    expected = unbroken()
    with files_limited_to(1000):
        messages = dptk(*arguments(stopped, "--resume", "--quiet"), status=1).stderr
    assert messages.endswith(f"{stopped}: File too large\n") and list(stopped.parent.iterdir()) == [folder_of(stopped)]
    assert "taken from" in dptk(*arguments(stopped, "--resume")).stderr
    assert stopped.read_bytes() == expected


def test_a_fold_that_does_not_fit_is_an_error(dptk, out):
    with files_limited_to(1000):
        messages = dptk(*arguments(out, "--fold", 1, preset="rerank-stacked"), status=1).stderr
    assert "File too large" in messages and not folder_of(out).exists()


@pytest.mark.parametrize("name", ["out", "out.gz"])
@pytest.mark.parametrize("verb", ["parse", "convert"])
def test_output_that_does_not_fit_leaves_the_old_file(dptk, model, write, verb, name):
    old = write(name, "old")
    with files_limited_to(1000):
        messages = dptk(verb, *([model] if verb == "parse" else []), TEST, "-o", old, status=1).stderr
    assert messages.endswith(f"{old}: File too large\n") and messages.count("too large") == 1
    assert old.read_text() == "old" and list(old.parent.iterdir()) == [old]


def test_python_resumes_the_commands_checkpoint(unbroken, stopped):
    settings = {key: int(value) for key, value in (setting.split("=") for setting in SETTINGS["balanced"])}
    with pytest.raises(api.ConfigError, match="seed"):
        api.train("balanced", DEV, TEST, settings={**settings, "seed": 2}, output=stopped, resume=True)
    api.train("balanced", DEV, TEST, settings=settings, output=stopped, resume=True).save(stopped.with_name("copy"))
    assert stopped.read_bytes() == stopped.with_name("copy").read_bytes() == unbroken()


def test_a_stage_comes_back_bit_for_bit_and_its_name_is_its_own(tmp_path):
    table = np.zeros(5001, np.float32)
    table[[0, 7, 5000]] = -0.0, 1e-40, np.nan
    checkpoint = Checkpoint(tmp_path, {}, lambda _: "", interval=0)
    with checkpointing(checkpoint):
        run_step("counts", lambda: {"table": table, "none": np.zeros((0, 2), int), "words": ["é"]})
    with checkpointing(checkpoint):
        state = run_step("counts", pytest.fail)
        with pytest.raises(ValueError, match="two steps"):
            run_step("counts", dict)
    assert (state["table"].tobytes(), state["none"].shape, state["words"]) == (table.tobytes(), (0, 2), ["é"])
