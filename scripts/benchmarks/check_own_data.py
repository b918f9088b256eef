"""Measure training on partial data, further training, and parsing with given arcs, and print Markdown tables."""

import random
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from measuring import DPTK, dptk_json, print_header, print_row

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
HEAD, DEPREL = 6, 7


def run(*arguments: object) -> None:
    subprocess.run([*DPTK, *map(str, arguments), "--quiet"], check=True)


def sentences(path: Path) -> list[str]:
    return path.read_text(encoding="utf-8").strip().split("\n\n")


def written(path: Path, blocks: Sequence[str]) -> Path:
    path.write_text("".join(block + "\n\n" for block in blocks), encoding="utf-8")
    return path


def blanked(block: str, columns: Sequence[int], is_chosen: Callable[[], bool]) -> str:
    rows = [line.split("\t") for line in block.split("\n")]
    for row in rows:
        for column in columns if row[0].isdigit() and is_chosen() else ():
            row[column] = "_"
    return "\n".join(map("\t".join, rows))


def las(model: Path, gold: Path, work: Path, *options: str) -> float:
    run("parse", model, gold, "-o", work / "parsed", *options)
    return dptk_json("eval", gold, work / "parsed")["las"]


def arcs(path: Path) -> list[list[str]]:
    rows = (line.split("\t") for line in path.read_text(encoding="utf-8").split("\n"))
    return [row[HEAD : DEPREL + 1] for row in rows if row[0].isdigit()]


@click.group()
@click.pass_context
def main(context: click.Context) -> None:
    context.obj = Path(context.with_resource(TemporaryDirectory()))


@main.command()
@click.argument("train", type=FILE)
@click.argument("test", type=FILE)
@click.pass_obj
def partial(work: Path, train: Path, test: Path) -> None:
    """Train balanced with every second sentence of TRAIN left out or damaged."""
    draw, blocks = random.Random(1), sentences(train)
    changes: dict[str, Callable[[str], str]] = {
        "left out": lambda block: "",
        "without labels": lambda block: blanked(block, [DEPREL], lambda: True),
        "without a third of their arcs": lambda block: blanked(block, [HEAD, DEPREL], lambda: draw.random() < 1 / 3),
        "whole": lambda block: block,
    }
    print_header("half of the sentences are", "LAS")
    for name, change in changes.items():
        data = written(work / "train", [change(block) if k % 2 else block for k, block in enumerate(blocks)])
        run("train", "balanced", "--train", data, "-o", work / "model", "--force")
        print_row(name, f"{las(work / 'model', test, work):.2f}")


@main.command()
@click.argument("train", type=FILE)
@click.argument("dev", type=FILE)
@click.argument("genre")
@click.pass_obj
def further(work: Path, train: Path, dev: Path, genre: str) -> None:
    """Train balanced without the sentences whose IDs start with GENRE, and then further on 500 of those."""
    own, rest, own_dev, rest_dev = (
        [block for block in sentences(path) if (f"# sent_id = {genre}" in block) == is_own]
        for path in (train, dev)
        for is_own in (True, False)
    )
    run("train", "balanced", "--train", written(work / "rest", rest), "-o", work / "before")
    started = time.perf_counter()
    run("train", "--init", work / "before", "--train", written(work / "own", own[:500]), "-o", work / "after")
    print(f"Further training took {time.perf_counter() - started:.1f} s.\n")
    print_header("model", genre, "the rest", f"{genre}, from words", "the rest, from words")
    parts = written(work / "own", own_dev), written(work / "rest", rest_dev)
    for name in ("before", "after"):
        print_row(
            name, *(f"{las(work / name, part, work, *retag):.2f}" for retag in ([], ["--retag"]) for part in parts)
        )


@main.command()
@click.argument("test", type=FILE)
@click.argument("models", nargs=-1, required=True, type=FILE)
@click.pass_obj
def given(work: Path, test: Path, models: tuple[Path, ...]) -> None:
    """Parse TEST with and without a random fifth of its arcs, and count the right heads with their whole labels."""
    draw = random.Random(1)
    some = written(
        work / "some", [blanked(block, [HEAD, DEPREL], lambda: draw.random() > 0.2) for block in sentences(test)]
    )
    is_given = [head != "_" for head, _ in arcs(some)]

    def right(model: Path, *options: str) -> list[str]:
        run("parse", model, some, "-o", work / "parsed", *options)
        agrees = [one == other for one, other in zip(arcs(work / "parsed"), arcs(test), strict=True)]
        groups = ([a for a, own in zip(agrees, is_given, strict=True) if own == wanted] for wanted in (True, False))
        return [f"{100 * sum(group) / len(group):.2f}" for group in groups]

    print_header("model", "given arcs kept %", "the others", "the others without `--keep-heads`")
    for model in models:
        print_row(model.stem, *right(model, "--keep-heads"), right(model)[1])


if __name__ == "__main__":
    main()
