"""Time reading beside the `conllu` package, and scoring beside `udeval`, and print Markdown tables."""

import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import conllu
from measuring import DPTK, print_header, print_row, quickest

from dptk.formats.reading import Reader


def read_with_conllu(path: Path) -> int:
    with path.open(encoding="utf-8") as stream:
        return sum(map(len, conllu.parse_incr(stream)))


def time_commands(files: dict[int, Path], repeats: int) -> None:
    print_header("whole process", "copies", "CPU s", "peak MB")
    udeval = Path(sys.executable).with_name("udeval")
    runs: list[tuple[str, int, list[object]]] = [("udeval", 1, [udeval, files[1], files[1]])]
    runs += [("dptk eval", copies, [*DPTK, "eval", path, path]) for copies, path in files.items()]
    runs += [("dptk convert", copies, [*DPTK, "convert", path, "-q"]) for copies, path in files.items()]
    for name, copies, command in runs:
        usage = quickest(command, repeats)
        print_row(f"`{name}`", copies, f"{usage.cpu_seconds:.1f}", f"{usage.peak_megabytes:.0f}")


def time_readers(files: dict[int, Path], repeats: int) -> None:
    print_header("reading, after imports", "copies", "CPU s")
    Reader().read([files[1]])  # loads the kernel
    runs: list[tuple[str, int, Callable[[], object]]] = [("`conllu`", 1, partial(read_with_conllu, files[1]))]
    runs += [("dptk", copies, partial(Reader().read, [path])) for copies, path in files.items()]
    for name, copies, read in runs:
        print_row(name, copies, f"{min(timeit.repeat(read, timer=time.process_time, repeat=repeats, number=1)):.2f}")


@click.command()
@click.argument("treebank", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--repeats", default=2, help="Runs of each job; the quickest counts.")
def main(treebank: Path, repeats: int) -> None:
    """Time reading and scoring on TREEBANK, which is a CoNLL-U file."""
    with TemporaryDirectory() as work:
        files = {1: treebank, 10: Path(work, "large.conllu")}
        with files[10].open("wb") as stream:
            stream.writelines([treebank.read_bytes()] * 10)
        time_commands(files, repeats)  # first: a child's peak memory starts from this process's
        print()
        time_readers(files, repeats)


if __name__ == "__main__":
    main()
