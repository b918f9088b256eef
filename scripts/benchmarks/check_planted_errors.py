"""Plant random errors in a treebank, and print how many of them `dptk check` lists first."""

import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
from measuring import dptk_json, print_header, print_row

_COLUMNS = {"labels": 7, "heads": 6, "tags": 3}
_WORDS, _SHARE = 20_000, 0.004


def _first_sentences(path: Path) -> list[list[str]]:
    rows, words = [], 0
    for line in path.read_text(encoding="utf-8").splitlines():
        rows.append(line.split("\t"))
        words += rows[-1][0].isdigit()
        if words >= _WORDS and not line:
            break
    return rows


def _other_heads(rows: list[list[str]], at: int) -> list[str]:
    """Return the heads that the word could take without making a cycle."""
    start = next((k + 1 for k in range(at, -1, -1) if rows[k] == [""]), 0)
    heads = {row[0]: row[6] for row in rows[start : rows.index([""], at)] if row[0].isdigit()}
    below = {rows[at][0]}
    while more := {word for word, head in heads.items() if head in below} - below:
        below |= more
    return [word for word in heads if word not in below]


def _plant(rows: list[list[str]], column: int, chooser: random.Random) -> set[int]:
    words = [k for k, row in enumerate(rows) if row[0].isdigit() and row[6] != "0"]
    values, count, lines = sorted({rows[k][column] for k in words}), round(_SHARE * _WORDS), set[int]()
    for k in chooser.sample(words, len(words)):
        others = [own for own in (_other_heads(rows, k) if column == 6 else values) if own != rows[k][column]]
        if others:
            rows[k][column] = chooser.choice(others)
            lines.add(k + 1)
        if len(lines) == count:
            break
    return lines


@click.command()
@click.argument("treebanks", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(treebanks: tuple[Path, ...]) -> None:
    """Plant n errors in 0.4% of the first 20,000 words of each of TREEBANKS, and seek them in 3n findings."""
    print_header("treebank", *(f"{name} found, %" for name in _COLUMNS), "seconds")
    for treebank in treebanks:
        shares, started = [], time.perf_counter()
        for column in _COLUMNS.values():
            lines = _plant(rows := _first_sentences(treebank), column, random.Random(1))
            with TemporaryDirectory() as folder:
                (path := Path(folder) / "planted.conllu").write_text(
                    "".join("\t".join(row) + "\n" for row in rows), "utf-8"
                )
                findings: Any = dptk_json("check", path, "--quiet")["findings"]
            shares.append(100 * len(lines & {own["line"] for own in findings[: 3 * len(lines)]}) / len(lines))
        print_row(
            treebank.parent.name, *(f"{share:.0f}" for share in shares), f"{(time.perf_counter() - started) / 3:.0f}"
        )


if __name__ == "__main__":
    main()
