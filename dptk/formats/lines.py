"""These helpers serve the detectors and the readers of formats with lines."""

from collections.abc import Iterable


def split_columns(line: str) -> list[str]:
    """Split a line at its tabs or, if it has none, at its runs of spaces."""
    line = line.rstrip(" \t")
    return line.split("\t") if "\t" in line else [column for column in line.split(" ") if column]


def most(tests: Iterable[object]) -> bool:
    """Tell whether more than half of the tests hold.

    Detectors go by majority, so that a damaged treebank is refused by its own reader and not taken for plain text.
    """
    results = [bool(test) for test in tests]
    return 2 * sum(results) > len(results)
