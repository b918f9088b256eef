"""Time reading beside the `conllu` package, and scoring beside `udeval`, and print a Markdown table."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from measuring import DPTK, print_header, print_row, quickest

READ_WITH_DPTK = "import sys; from dptk.formats.reading import Reader; Reader().read(sys.argv[1:])"
READ_WITH_CONLLU = "import sys, conllu; sum(map(len, conllu.parse_incr(open(sys.argv[1], encoding='utf-8'))))"


def commands(path: Path) -> dict[str, list[object]]:
    return {
        "reading, dptk": [sys.executable, "-c", READ_WITH_DPTK, path],
        "reading, `conllu`": [sys.executable, "-c", READ_WITH_CONLLU, path],
        "`dptk eval`": [*DPTK, "eval", path, path],
        "`udeval`": [Path(sys.executable).with_name("udeval"), path, path],
        "`dptk convert`": [*DPTK, "convert", path, "--quiet"],
    }


@click.command()
@click.argument("treebank", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--repeats", default=3, help="Runs of each command; the quickest counts.")
def main(treebank: Path, repeats: int) -> None:
    """TREEBANK is a CoNLL-U file. Start-up is the cost of its first sentence alone."""
    text = treebank.read_bytes()
    print_header("job", "copies", "CPU s", "without start-up", "peak MB", "without start-up")
    with TemporaryDirectory() as work:
        tiny, large = Path(work, "tiny.conllu"), Path(work, "large.conllu")
        tiny.write_bytes(text[: text.index(b"\n\n") + 2])
        with large.open("wb") as stream:
            stream.writelines([text] * 10)
        for job, command in commands(tiny).items():
            start_up = quickest(command, repeats)
            for copies, path in [(1, treebank), (10, large)][: 2 if "dptk" in job else 1]:
                _, seconds, megabytes = quickest(commands(path)[job], repeats)
                times = f"{seconds:.2f}", f"{seconds - start_up.cpu_seconds:.2f}"
                print_row(
                    job, copies, *times, f"{megabytes:.0f}", f"{megabytes - start_up.peak_megabytes:.0f}"
                )


if __name__ == "__main__":
    main()
