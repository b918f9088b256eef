"""This module turns a treebank's tags and lemmas into classes for the network, and its scores back into strings."""

from collections.abc import Mapping, Sequence

import numpy as np

from dptk.config.schema import Section
from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.corpus.lacking import lacking_words, report_unknown, unknown_words
from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Floats, Ints
from dptk.tagging.edit_scripts import apply_script, gold_scripts
from dptk.tagging.user_lexicon import UserLexicon

_TAG_COLUMNS = Column.UPOS, Column.XPOS, Column.FEATS
_MAX_CLASSES = 2000  # of one column; rarer values are not predicted
_SCRIPTS_TRIED = 8
_OVERRULING_LEAD = 3.0  # in log probability, by which a script must beat those that a known form has had


def _frequent(values: Categories) -> list[str]:
    counts = np.bincount(values.ids[values.ids != NONE], minlength=len(values.names))
    return sorted(values.names[k] for k in np.argsort(-counts, kind="stable")[:_MAX_CLASSES] if counts[k])


def _gold(corpus: Corpus, column: Column) -> Categories:
    """Return each word's class, with the id NONE where it is not known."""
    if not corpus.filled(column).any():
        return Categories(["_"], np.full(corpus.word_count, NONE))
    if column == Column.LEMMA:
        return gold_scripts(corpus)
    names, ids = corpus.categories(column)
    return Categories(names, np.where(unknown_words(corpus, column), NONE, ids))


def _classes(corpus: Corpus, column: Column, names: Sequence[str]) -> Ints:
    gold = _gold(corpus, column)
    return np.where(gold.ids != NONE, gold.ids_in(names), NONE).astype(np.int32)


class Tagset(Section):
    """A tagset lists the values of each column that is predicted. Those of LEMMA are edit scripts."""

    values: dict[str, list[str]]
    shares: dict[str, float]  # of the training words that had each column
    scripts_seen: dict[str, list[int]]  # the scripts that each form of the training data had

    @staticmethod
    def learn(corpus: Corpus, columns: Sequence[Column], old: "Tagset | None" = None) -> "Tagset":
        """Return the tagset. In further training, its columns are those of the old one, and new values come last."""
        values = {}
        shares = dict(old.shares) if old else {}
        seen = {form: list(scripts) for form, scripts in old.scripts_seen.items()} if old else {}
        for column in old.columns if old else columns:
            gold = _gold(corpus, column)
            if names := list(dict.fromkeys([*(old.values[column.name] if old else ()), *_frequent(gold)])):
                values[column.name], is_known = names, gold.ids != NONE
                if column != Column.LEMMA:
                    report_unknown(corpus, column, ~is_known)
                if not old:
                    shares[column.name] = float(corpus.filled(column)[is_known | (column == Column.LEMMA)].mean())
        if Column.LEMMA.name in values:
            forms, scripts = corpus.categories(Column.FORM), _classes(corpus, Column.LEMMA, values[Column.LEMMA.name])
            for form, script in np.unique(np.column_stack([forms.ids, scripts]), axis=0).tolist():
                if script != NONE and script not in seen.get(forms.names[form], ()):
                    seen.setdefault(forms.names[form], []).append(script)
        return Tagset(values=values, shares=shares, scripts_seen=seen)

    def classes(self, corpus: Corpus) -> list[Ints]:
        """Return each word's class in each column, which is NONE where it has none."""
        return [_classes(corpus, column, self.values[column.name]) for column in self.columns]

    @property
    def columns(self) -> list[Column]:
        return [Column[name] for name in self.values]

    def _lemmas(self, corpus: Corpus, scores: Floats) -> Categories:
        """Apply each word's best script among those that its form is known to take, or else among those that fit it."""
        forms = corpus.categories(Column.FORM)
        scripts = self.values[Column.LEMMA.name]
        lemmas = []
        for word, ranked in enumerate(np.argsort(-scores, axis=1)[:, :_SCRIPTS_TRIED].tolist()):
            form = forms.names[forms.ids[word]]
            known = sorted(self.scripts_seen.get(form, ()), key=scores[word].__getitem__, reverse=True)
            is_sure = scores[word, ranked[0]] - scores[word, known[0]] > _OVERRULING_LEAD if known else True
            tried = [*ranked[: int(is_sure)], *known, *ranked]
            lemmas.append(next(filter(None, (apply_script(scripts[script], form) for script in tried)), form))
        return Categories(lemmas, np.arange(len(lemmas), dtype=np.int32))

    def predicted(self, corpus: Corpus, scores: Sequence[Floats]) -> Mapping[Column, Categories]:
        return {
            column: self._lemmas(corpus, own)
            if column == Column.LEMMA
            else Categories(self.values[column.name], own.argmax(1).astype(np.int32))
            for column, own in zip(self.columns, scores, strict=True)
        }

    def within(self, lexicon: UserLexicon, corpus: Corpus, scores: Sequence[Floats]) -> list[Floats]:
        """Return the scores with each listed word's tags settled by its most probable analysis."""
        limited = dict(zip(self.columns, (own.copy() for own in scores), strict=True))
        spans, analyses = lexicon.tag_ids(corpus, [self.values.get(column.name, ()) for column in _TAG_COLUMNS])
        for word in np.flatnonzero(spans[:, 0] < spans[:, 1]).tolist():
            options = analyses[slice(*spans[word])]
            rows = [
                (options[:, k], limited[column][word]) for k, column in enumerate(_TAG_COLUMNS) if column in limited
            ]
            best = np.argmax(sum(np.where(tags == NONE, row.max(), row[tags]) for tags, row in rows))
            for tags, row in rows:
                row[tags[best]] += np.inf if tags[best] != NONE else 0
        return list(limited.values())

    def complete(self, corpus: Corpus, scores: Sequence[Floats]) -> Corpus:
        """Return the sentences with the best values wherever they lack their own."""
        lacking = lacking_words(corpus, {Column[name]: share for name, share in self.shares.items()})
        found = self.predicted(corpus, scores) if lacking else {}
        new = {c: found[c]._replace(ids=np.where(words, found[c].ids, KEEP)) for c, words in lacking.items()}
        return corpus.with_columns(new) if new else corpus
