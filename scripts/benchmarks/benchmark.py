"""Time dptk's presets beside other parsers, file to file, and print Markdown tables."""

import filecmp
import os
import subprocess
import sys
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click
import peers
from look_ups import look_ups
from measuring import DPTK, Race, Usage, dptk_json, measure, measure_at_once, print_header, print_row, quickest
from peers import Command
from versions import compare_versions

from dptk.formats.reading import Reader

UDPIPE = "UDPipe 1"
_MOST_COPIES = 400
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


class Speed(NamedTuple):
    words_a_second: float
    start_up: float
    peak_megabytes: float


def _afresh(job: Callable[[], Usage], *outputs: Path) -> Usage:
    """Run a job whose outputs do not exist, since replacing a large file takes time that is not the parser's."""
    for output in outputs:
        output.unlink(missing_ok=True)
    os.sync()
    return job()


class Workload:
    """A workload is a text on which commands are timed. `separator` ends each of its sentences."""

    def __init__(self, race: Race, stem: Path, text: bytes, separator: bytes, words: float) -> None:
        self._race, self._stem, self._text, self._words = race, stem, text, words
        self._sentence, self._copies = self._file("one", text.split(separator)[0] + separator), dict[Hashable, int]()

    def _file(self, name: str, text: bytes) -> Path:
        (path := self._stem.with_suffix(f".{name}")).write_bytes(text)
        return path

    def copies_for(self, command: Command, seconds: float) -> int:
        """Return how many copies of the text keep the command busy for about so long."""
        output, copies = self._stem.with_suffix(".out"), 1
        start = quickest(command(self._sentence, output), 2).seconds
        for share in (0.25, 1):  # one copy mostly times what is done only once, so it gives just a first guess
            whole = quickest(command(self._file(str(copies), self._text * copies), output), 2).seconds
            copies = min(max(1, round(share * seconds * copies / max(whole - start, 0.02))), _MOST_COPIES)
        return copies

    def _inputs(self, name: Hashable, copies: int) -> list[tuple[Hashable, Path]]:
        return [((name, "start"), self._sentence), (name, self._file(str(copies), self._text * copies))]

    def enter(self, name: Hashable, command: Command, copies: int, cores: int = 1) -> Path:
        """Put the command in the race, and return the path of its output."""
        self._copies[name], output = copies, self._stem.with_suffix(f".{len(self._copies)}.out")
        for key, source in self._inputs(name, copies):
            self._race.enter(key, partial(_afresh, partial(measure, command(source, output), cores), output))
        return output

    def enter_twice(self, name: Hashable, command: Command, copies: int) -> None:
        """Put two processes of the command in the race, which share nothing but the machine."""
        self._copies[name], outputs = 2 * copies, [self._stem.with_suffix(f".{side}.out") for side in ("left", "right")]
        for key, source in self._inputs(name, copies):
            job = partial(measure_at_once, *(command(source, output) for output in outputs))
            self._race.enter(key, partial(_afresh, job, *outputs))

    def speed(self, name: Hashable) -> Speed:
        """Return a command's speed, less its start-up time, which one sentence measures."""
        start, whole = self._race.medians[name, "start"], self._race.medians[name]
        return Speed(
            self._copies[name] * self._words / (whole.seconds - start.seconds), start.seconds, whole.peak_megabytes
        )


def test_set(race: Race, data: Path, work: Path, form: str = "conllu") -> Workload:
    test = data / "test.conllu"
    text = subprocess.check_output([*DPTK, "convert", test, f"--to={form}", "--quiet"]) + b"\n" * (form == "prose")
    return Workload(race, work / form, text, b"\n\n", dptk_json("info", test)["words"])


class Entrant:
    """An entrant is one of dptk's systems, which is timed on one core, on two, and with confidences if it has them."""

    def __init__(self, system: str, data: Path, work: Path, reuse: bool, from_text: bool) -> None:
        config, *settings = system.split(",")
        self.system = system
        self.model = work / f"{Path(config).stem}.dptk"
        self._training = ""
        self._options = [f"--set={setting}" for setting in settings] + ["--from=prose"] * from_text
        if not (reuse and self.model.exists()):
            sample = Path(__file__).parents[2] / "data-samples/english/dev.conllu"
            command = [*DPTK, "train", config, "-o", self.model, "--force", "--quiet"]
            measure([*command, "--train", sample, "--dev", sample])  # fills the compile cache
            usage = measure([*command, "--train", data / "train.conllu", "--dev", data / "dev.conllu"], 2)
            self._training = f"{usage.seconds:.0f} / {usage.cpu_seconds:.0f}"

    def command(self, source: Path, target: Path, *more: str) -> list[object]:
        return [*DPTK, "parse", self.model, source, "-o", target, "--quiet", *self._options, *more]

    def enter(self, workload: Workload, test: Path, seconds: float, with_confidence: bool) -> None:
        copies, parsed = workload.copies_for(self.command, seconds), self.model.with_suffix(".conllu")
        measure(self.command(self.model.with_name("prose.1") if "--from=prose" in self._options else test, parsed))
        is_scored = not parsed.read_bytes().startswith(b"(")  # phrase trees have no attachment scores
        self._scores = "{uas:.2f} / {las:.2f}".format(**dptk_json("eval", test, parsed)) if is_scored else ""
        self._outputs = [workload.enter((self.system, cores), self.command, copies, cores) for cores in (1, 2)]
        workload.enter_twice((self.system, "processes"), self.command, copies)
        confident = list(map(str, self.command(test, parsed, "--confidence")))
        self._has_confidence = with_confidence and not subprocess.run(confident, capture_output=True).returncode
        if self._has_confidence:
            workload.enter((self.system, "confidence"), lambda *files: self.command(*files, "--confidence"), copies)

    def report(self, workload: Workload, peer: Speed) -> None:
        if not filecmp.cmp(self._outputs[0], self._outputs[1], shallow=False):
            sys.exit(f"{self.system}: one thread and two gave different output")
        one, *twos = (workload.speed((self.system, way)) for way in (1, 2, "processes"))
        confident = self._has_confidence and workload.speed((self.system, "confidence"))
        print_row(
            self.system,
            self._scores,
            *_cells(one, peer),
            *(f"{two.words_a_second / one.words_a_second:.2f}" for two in twos),
            f"{one.words_a_second / confident.words_a_second:.2f}" if confident else "",
            f"{self.model.stat().st_size / 1e6:.0f}",
            self._training,
        )


def _cells(own: Speed, peer: Speed) -> list[str]:
    rate, start = own.words_a_second, own.start_up
    return [
        f"{rate:,.0f}",
        f"{rate / peer.words_a_second:.1f}",
        f"{start:.2f}",
        f"{start / peer.start_up:.2f}",
        f"{own.peak_megabytes:.0f}",
    ]


def _report_look_ups(entrants: list[Entrant], test: Path, peer: Speed) -> None:
    corpus = Reader().read([test])
    counted = {entrant.system: found for entrant in entrants if (found := look_ups(entrant.model, corpus))}
    if counted:
        print()
        print_header("system", "look-ups a word", "million look-ups/s", "limit, × UDPipe")
    for system, (count, rate) in counted.items():
        print_row(system, f"{count:.0f}", f"{rate / 1e6:.0f}", f"{rate / count / peer.words_a_second:.0f}")


@click.command()
@click.argument("data", type=FOLDER)
@click.argument("systems", nargs=-1)
@click.option("--work", type=Path, default=Path("build/benchmark"), show_default=True, help="Scratch folder.")
@click.option("--seconds", default=4.0, show_default=True, help="About how long each timed parse should take.")
@click.option("--repeats", default=5, show_default=True, help="Runs of each timing; the median counts.")
@click.option("--reuse", is_flag=True, help="Use the models in the scratch folder instead of training.")
@click.option("--text", is_flag=True, help="Start from running text, beside the whole of UDPipe's pipeline.")
@click.option("--spacy", default=sys.executable, help="A Python that has spaCy and en_core_web_sm. Default: this one.")
@click.option("--malt", type=click.Path(exists=True, path_type=Path), help="MaltParser's jar file.")
@click.option("--against", type=FOLDER, help="Another checkout of dptk, with which to compare first runs.")
@click.option("--trees", type=FOLDER, help="With --against, also compare pcfg-cky on train.mrg and test.mrg here.")
def main(
    data: Path,
    systems: tuple[str, ...],
    work: Path,
    seconds: float,
    repeats: int,
    reuse: bool,
    text: bool,
    spacy: str,
    malt: Path | None,
    against: Path | None,
    trees: Path | None,
) -> None:
    """Time each of SYSTEMS on the folder DATA, which holds train.conllu, dev.conllu and test.conllu.

    A system is a preset or a config, followed by any parse-time settings, as in shift-reduce,search.beam=8.
    """
    if len(os.sched_getaffinity(0)) < 2:
        raise click.UsageError("the benchmark needs two cores")
    work.mkdir(parents=True, exist_ok=True)
    race, test = Race(), data / "test.conllu"
    workload = test_set(race, data, work, "prose" if text else "conllu")
    workload.enter(UDPIPE, peers.udpipe(data, work, text), copies=1)
    others = {UDPIPE: workload}
    if command := peers.spacy(spacy, text):
        others.setdefault("spaCy", workload).enter("spaCy", command, copies=1)
    if not text and (command := peers.malt(malt, data, work)):
        others.setdefault("MaltParser", test_set(race, data, work, "conllx")).enter("MaltParser", command, copies=4)
    entrants = [Entrant(system, data, work, reuse, text) for system in systems or ("fast", "balanced", "accurate")]
    for entrant in entrants:
        entrant.enter(workload, test, seconds, with_confidence=not text)
    race.run(repeats)
    peer = workload.speed(UDPIPE)
    print_header(
        *("system", "UAS / LAS", "words/s", "× UDPipe", "start-up s", "÷ UDPipe's", "peak MB", "2 threads ÷ 1"),
        *("2 processes ÷ 1", "time with confidences", "model MB", "training s, wall / CPU"),
    )
    for name, own in others.items():
        print_row(name, "", *_cells(own.speed(name), peer), *[""] * 5)
    for entrant in entrants:
        entrant.report(workload, peer)
    if not text:
        _report_look_ups(entrants, test, peer)
    if against:
        print()
        compare_versions(against, trees, work, repeats)


if __name__ == "__main__":
    main()
