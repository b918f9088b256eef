"""`dptk diff` compares two systems' parses of the gold sentences, and reports as tables, JSON or a page."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

from dptk.corpus.corpus import Column
from dptk.drawing.constituency_figures import constituency_figures
from dptk.drawing.dependency_figures import dependency_figures
from dptk.drawing.figure import Figure
from dptk.drawing.pens import Pen
from dptk.drawing.report import LinkedTable, report_page
from dptk.drawing.text import runs_right_to_left
from dptk.files.source import source_name
from dptk.formats.reading import Reader
from dptk.runtime.errors import ConfigError, DataError
from dptk.scoring.alignment import require_same_words
from dptk.scoring.attachment import AttachmentComparison
from dptk.scoring.brackets import BracketComparison
from dptk.scoring.differences import Breakdowns, Difference, of_brackets, of_words
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.tables import Probability, Table, render

_COUNTS = "both", "only_a", "only_b", "neither", "gain"
_MOST_PRINTED = 12  # rows of a breakdown; JSON and the page have all


def _draw_three(gold: Figure, a: Figure, b: Figure, pen: Pen) -> Any:
    parts = [pen.caption("gold"), gold.draw(pen)]
    for name, figure in (("A", a), ("B", b)):
        parts += [pen.caption(f"{name}: {figure.verdict}"), figure.draw(pen)]
    return pen.stacked(parts, runs_right_to_left(gold.words))


class Diff(NamedTuple):
    names: Sequence[str]  # of the files of A and B
    convention: str
    totals: Mapping[str, Difference]
    breakdowns: Breakdowns
    figures: Callable[[], Sequence[Sequence[Figure]]]  # those of gold, A and B

    @staticmethod
    def of(
        reader: Reader, gold_path: str, paths: Sequence[str], convention: str | None, train: Sequence[str]
    ) -> "Diff":
        evaluation = evaluate_files(reader, gold_path, paths, convention)
        a, b = evaluation.comparisons
        if not len(a.lengths):
            raise DataError("there are no sentences to compare; give a treebank", source_name(gold_path))
        if isinstance(a, BracketComparison) and isinstance(b, BracketComparison):
            if train:
                raise ConfigError("phrases are not broken down by unknown words; leave out --train")
            trees = a.gold, a.system, b.system

            def figures() -> list[list[Figure]]:
                return [
                    constituency_figures(own, trees[0] if k else None, with_gold=False) for k, own in enumerate(trees)
                ]

            return Diff(evaluation.names, evaluation.convention, *of_brackets(a, b), figures)
        first, second = (cast(AttachmentComparison, own).arcs for own in (a, b))
        for name, arcs in zip(evaluation.names, (first, second), strict=True):
            require_same_words(arcs.gold, arcs.system, name)
        known = set(reader.read(train).categories(Column.FORM).names) if train else None

        def arc_figures() -> list[list[Figure]]:
            parses = (dependency_figures(own.system, own.gold, False, own.is_universal) for own in (first, second))
            return [dependency_figures(first.gold), *parses]

        return Diff(evaluation.names, evaluation.convention, *of_words(first, second, known), arc_figures)

    def as_json(self) -> str:
        def counts(row: Difference) -> dict[str, float]:
            return {name: getattr(row, name) for name in (*_COUNTS, "p")}

        found = {"a": self.names[0], "b": self.names[1], "convention": self.convention}
        totals = {name: counts(row) for name, row in self.totals.items()}
        rows = {
            f"by_{by}": [{by: name, **counts(row)} for name, row in own.items()] for by, own in self.breakdowns.items()
        }
        return (
            json.dumps({**found, **next(iter(totals.values())), **totals, **rows}, indent=2, ensure_ascii=False) + "\n"
        )

    def _tables(self, most: int | None = None) -> list[tuple[Table, list[Difference]]]:
        totals = {name.replace("_", " ") if "_" in name else name.upper(): row for name, row in self.totals.items()}
        tables = []
        for by, own in {"": totals, **self.breakdowns}.items():
            rows, title = list(own.items())[:most], by.replace("_", " ")
            caption = f"by {title}" if by else f"right in A ({self.names[0]}) and in B ({self.names[1]})"
            caption += f", the {most} largest of {len(own)}" * (len(rows) < len(own))
            cells = [
                [name, *(getattr(row, key) for key in _COUNTS), Probability(max(row.p, 1e-4))] for name, row in rows
            ]
            titles = [title or "measure", "both", "only A", "only B", "neither", "B − A", "p"]
            tables += [(Table(caption, "" if by else self.convention, titles, cells), [row for _, row in rows])] * bool(
                rows
            )
        return tables

    def as_text(self) -> str:
        return render([table for table, _ in self._tables(_MOST_PRINTED)], "text")

    def as_page(self) -> str:
        gold, a, b = self.figures()
        tables = [
            LinkedTable(table.note, table.cells(), table.is_text, [row.sentences for row in rows])
            for table, rows in self._tables()
        ]
        title = f"{self.names[1]} against {self.names[0]}"
        return report_page(title, tables, lambda k: gold[k]._replace(draw=partial(_draw_three, gold[k], a[k], b[k])))
