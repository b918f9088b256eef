"""`dptk check` looks for mistakes in a treebank, and reports them as text, JSON or a page."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dptk.checking.disputes import disputes
from dptk.checking.finding import Finding, merged
from dptk.checking.repeats import inconsistencies, shared_sentences
from dptk.checking.values import odd_values
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.drawing.dependency_figures import dependency_figures
from dptk.drawing.report import LinkedTable, report_page
from dptk.drawing.text import for_terminal
from dptk.files.source import source_name
from dptk.formats.reading import Reader
from dptk.runtime.errors import DataError

_DRAWN = Column.UPOS, Column.XPOS, Column.DEPREL


class Check(NamedTuple):
    corpus: Corpus
    findings: Sequence[Finding]

    @staticmethod
    def of(reader: Reader, paths: Sequence[str], seed: int, threads: int) -> "Check":
        parts = [reader.read([path]) for path in paths]
        for path, part in zip(paths, parts, strict=True):
            if not any(part.filled(column).any() for column in (*_DRAWN, Column.HEAD)):
                lack = "no tags and no trees" if len(part) else "no sentences"
                raise DataError(f"there are {lack} to check; give a treebank", source_name(path))
        corpus = Corpus.join(parts)
        found = [*odd_values(corpus), *disputes(corpus, seed, threads), *inconsistencies(corpus)]
        return Check(corpus, merged([*found, *shared_sentences(corpus)]))

    def _described(self, finding: Finding) -> dict[str, Any]:
        word, column = finding.word, finding.column
        return {
            "file": self.corpus.location(word).rpartition(":")[0],
            "line": int(self.corpus.lines[word]),
            "kind": finding.kind,
            "form": self.corpus.field(word, Column.FORM),
            "column": column and column.name,
            "value": column and self.corpus.field(word, column),
            "suggestion": finding.suggestion,
            "score": round(finding.score, 4),
            "message": finding.message,
        }

    def as_json(self) -> str:
        return json.dumps({"findings": list(map(self._described, self.findings))}, indent=2, ensure_ascii=False) + "\n"

    def as_text(self) -> str:
        lines = ("{file}:{line}: {form}: {message}".format(**self._described(own)) for own in self.findings)
        return "".join(for_terminal(line) + "\n" for line in lines)

    def _corrected(self) -> Corpus:
        """Return the treebank with each suggestion that a drawing can show."""
        heads, columns = self.corpus.heads.copy(), {}
        for column in _DRAWN:
            values = np.array((own := self.corpus.categories(column)).names, object)[own.ids]
            for finding in (found for found in self.findings if found.suggestion and found.column == column):
                values[finding.word] = finding.suggestion
            names, ids = np.unique(values, return_inverse=True)
            columns[column] = Categories(names.tolist(), ids.astype(np.int32))
        for finding in (found for found in self.findings if found.suggestion and found.column == Column.HEAD):
            heads[finding.word] = int(finding.suggestion or 0)
        return self.corpus.with_columns(columns, heads)

    def as_page(self) -> str:
        owners, cells, kinds = self.corpus.sentence_of_word.tolist(), [["place", "word", "finding"]], defaultdict(list)
        for finding in self.findings:
            described = self._described(finding)
            cells.append([self.corpus.location(finding.word).rpartition("/")[2], described["form"], finding.message])
            kinds[finding.kind].append(owners[finding.word])
        counts = [["kind", "findings"], *([kind, str(len(own))] for kind, own in kinds.items())]
        tables = [
            LinkedTable("by kind", counts, [True, False], [list(dict.fromkeys(own)) for own in kinds.values()]),
            LinkedTable("the likeliest first", cells, [True] * 3, [[owners[own.word]] for own in self.findings]),
        ]
        figures = dependency_figures(self.corpus, self._corrected())
        title, legend = f"Findings in {', '.join(self.corpus.sources)}", "× dashed: in doubt. + dotted: suggested."
        return report_page(title, tables, lambda sentence: figures[sentence]._replace(errors=None), legend)
