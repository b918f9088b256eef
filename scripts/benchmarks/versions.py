"""This module times this dptk against another checkout: its first runs, and the preset `pcfg-cky`."""

import os
import shutil
import sys
from functools import partial
from pathlib import Path

from measuring import Race, Usage, measure, print_header, print_row

ROOT = Path(__file__).parents[2]
_SAMPLE = ROOT / "data-samples/english"


def _run(checkout: Path, cache: Path, *arguments: object, is_first: bool = False, cores: int = 2) -> Usage:
    if is_first:
        shutil.rmtree(cache, ignore_errors=True)
    program = "import sys; sys.path[0] = sys.argv.pop(1); from dptk.cli.main import main; main()"
    command = [sys.executable, "-c", program, checkout, *arguments, "--quiet"]
    return measure(command, cores, {**os.environ, "DPTK_CACHE_DIR": str(cache)})


def compare_versions(other: Path, trees: Path | None, work: Path, rounds: int) -> None:
    race, sentence = Race(), work / "sentence.conllu"
    sentence.write_bytes((_SAMPLE / "dev.conllu").read_bytes().split(b"\n\n")[0] + b"\n\n")
    data = "--train", _SAMPLE / "train.conllu", "--dev", _SAMPLE / "dev.conllu"
    for name, checkout in (("this", ROOT), ("other", other)):
        model, grammar = work / f"{name}-sample.dptk", work / f"{name}-cky.dptk"
        first, warm = (
            partial(_run, checkout, work / "empty-cache", is_first=True),
            partial(_run, checkout, work / "cache"),
        )
        race.enter(("train", name), partial(first, "train", "balanced", *data, "-o", model, "--force"))
        race.enter(("parse", name), partial(first, "parse", model, sentence))
        if trees:
            warm("train", "pcfg-cky", "--train", trees / "train.mrg", "-o", grammar, "--force")
            warm("parse", grammar, sentence)
            race.enter(("start", name), partial(warm, "parse", grammar, sentence, cores=1))
            race.enter(("cky", name), partial(warm, "parse", grammar, *[trees / "test.mrg"] * 3, cores=1))
    race.run(rounds)
    seconds = {key: usage.seconds for key, usage in race.medians.items()}
    titles = {"parse": "first `parse` of `balanced`", "train": "first `train` of `balanced` on the sample"}
    titles |= {"cky": "`pcfg-cky` on three copies of the test trees, less start-up"} if trees else {}
    print_header("job", "this version, s", "the other, s", "ratio")
    for job, title in titles.items():
        this, that = (
            seconds[job, name] - (seconds["start", name] if job == "cky" else 0) for name in ("this", "other")
        )
        print_row(title, f"{this:.2f}", f"{that:.2f}", f"{this / that:.2f}")
