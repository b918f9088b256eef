"""A user's lexicon lists the analyses that some forms can have, and limits the tagger and the lemmatiser to them."""

import json
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.corpus.trees import NONE
from dptk.formats.lexicon import ANALYSIS_COLUMNS, Analysis
from dptk.runtime.arrays import Bytes, Flags, Ints, byte_array, offsets_of


def _key(form: str) -> str:
    return unicodedata.normalize("NFC", form).replace("’", "'")


class UserLexicon:
    def __init__(self, entries: Mapping[str, Sequence[Analysis]]) -> None:
        self.entries: dict[str, list[Analysis]] = {}
        for form, analyses in entries.items():
            self.entries.setdefault(_key(form), []).extend(analyses)
        self.has_analyses = any(any(analysis) for analyses in entries.values() for analysis in analyses)

    def look_up(self, corpus: Corpus) -> tuple[list[Sequence[Analysis]], Ints]:
        """Return lists of analyses, and each word's index among them. An unlisted word has an empty list.

        A word that starts its sentence, or is all in capitals, is also looked up in lower case.
        """
        forms = corpus.categories(Column.FORM)
        kinds, ids = np.unique(2 * forms.ids + (corpus.positions == 1), return_inverse=True)
        lists: list[Sequence[Analysis]] = []
        for kind in kinds.tolist():
            form = _key(forms.names[kind // 2])
            lists.append(self.entries.get(form) or self.entries.get(form.lower() * (kind % 2 or form.isupper()), ()))
        return lists, ids.astype(np.int32)

    def tag_ids(self, corpus: Corpus, names: Sequence[Sequence[str]]) -> tuple[Ints, Ints]:
        """Return each word's span of a table, and that table of analyses, with NONE for a tag not among `names`."""
        lists, ids = self.look_up(corpus)
        numbers = [{name: k for k, name in enumerate(level)} for level in names]
        rows = [
            [own.get(tag, NONE) for own, tag in zip(numbers, one[1:], strict=True)] for some in lists for one in some
        ]
        starts = offsets_of(np.array(list(map(len, lists))))
        return np.column_stack([starts[ids], starts[ids + 1]]), np.array(rows, np.int32).reshape(-1, len(names))

    def enforce(self, corpus: Corpus, is_free: Mapping[Column, Flags]) -> Corpus:
        """Give each listed word the analysis that is most like its present one, but only in its free columns."""
        lists, ids = self.look_up(corpus)
        numbers: dict[str, int] = {}
        chosen = np.full((len(ANALYSIS_COLUMNS), corpus.word_count), KEEP, np.int32)
        for word in np.flatnonzero(np.array(list(map(len, lists)))[ids]).tolist():
            now = [(corpus.field(word, column), bool(is_free[column][word])) for column in ANALYSIS_COLUMNS]
            best = min(lists[ids[word]], key=lambda analysis, now=now: _differences(analysis, now))  # type: ignore[misc]
            if not _differences(best, now)[0]:  # otherwise the input's own values contradict the lexicon, and they win
                for k, value in enumerate(best):
                    chosen[k, word] = numbers.setdefault(value, len(numbers)) if value and now[k][1] else KEEP
        return corpus.with_columns({c: Categories(list(numbers), chosen[k]) for k, c in enumerate(ANALYSIS_COLUMNS)})

    def save(self) -> Bytes:
        return byte_array(json.dumps(self.entries, ensure_ascii=False).encode())

    @staticmethod
    def load(data: Bytes) -> "UserLexicon":
        entries = json.loads(data.tobytes()).items()
        return UserLexicon({form: [Analysis(*map(str, one)) for one in some] for form, some in entries})


def _differences(analysis: Analysis, now: Sequence[tuple[str, bool]]) -> tuple[int, ...]:
    """Return how many fixed columns the analysis contradicts, and then whether it differs in each tag and the lemma."""
    lemma, *tags = differs = [bool(value) and value != old for value, (old, _) in zip(analysis, now, strict=True)]
    return sum(one and not is_free for one, (_, is_free) in zip(differs, now, strict=True)), *tags, lemma
