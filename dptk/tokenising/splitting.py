"""This module runs a trained tokeniser's classifiers in turn, within what the layout and the user's lexicon settle."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise, starmap
from operator import itemgetter

import numpy as np

from dptk.formats.prose.tokens import ONE_WORD, Passages, Tokens
from dptk.runtime.arrays import Bytes, Flags, Ints, ranges
from dptk.tokenising.binding import BoundForms
from dptk.tokenising.boundaries import find_boundaries
from dptk.tokenising.graphemes import CLOSING, LOWER, OPENING, PAUSE, STOP, read_graphemes
from dptk.tokenising.layout import are_closing_marks, footnote_marks, list_markers
from dptk.tokenising.lexicon import ALL_FOLDS
from dptk.tokenising.multiword import NO_RULE, Evidence, find_rules
from dptk.tokenising.pieces import JOINED, SPLIT, UNDECIDED, grapheme_spans, make_whole
from dptk.tokenising.segments import Unsplit, find_cuts
from dptk.tokenising.sentences import find_sentence_ends, gap_kinds
from dptk.tokenising.spans import describe_spans
from dptk.tokenising.templates import Noise
from dptk.tokenising.tokeniser import TrainedTokeniser


class _Batch:
    """A batch finds its tokens when it is made. Its spans of graphemes are rows of a first grapheme and an end."""

    def __init__(self, model: TrainedTokeniser, bound_forms: BoundForms | None, passages: Passages) -> None:
        self._model, self._given = model, passages
        self.view = model.view(passages)
        self._seen = self.view.passages
        self._graphemes = graphemes = read_graphemes(self._seen.points, self._seen.bounds)
        self._has_layout = model.config.layout and not passages.are_sentences
        self._items = grapheme_spans(graphemes, list_markers(self._seen) if self._has_layout else ())
        self._footnotes = grapheme_spans(graphemes, footnote_marks(self._seen.text) if model.config.layout else ())
        states = model.gaps(self.view, graphemes)
        notes = ranges(self._footnotes[:, 0], self._footnotes[:, 1] - self._footnotes[:, 0])
        brackets = notes[(graphemes.kinds[notes] == OPENING) | (graphemes.kinds[notes] == CLOSING)]
        states[self._items] = states[self._footnotes] = states[brackets] = states[brackets + 1] = SPLIT
        self._listed = bound_forms.find(self._seen.text, graphemes, states) if bound_forms else self._items[:0]
        self._firsts = self._find_tokens(states)
        self._tokens = describe_spans(graphemes, self._firsts, model.lexicon, self._visible)

    @property
    def _visible(self) -> Ints:
        return np.full(len(self._seen.bounds) - 1, ALL_FOLDS, np.int32)

    def _find_tokens(self, states: Bytes) -> Ints:
        """Return the first grapheme of each token. A listed form of one piece is left to the classifier's context."""
        pieces_before = np.cumsum(states != JOINED) if len(self._listed) else states
        make_whole(states, self._listed[pieces_before[self._listed[:, 1] - 1] > pieces_before[self._listed[:, 0]]])
        pieces, states = self._model.pieces(self._graphemes, states, self._visible)
        return pieces.starts[:-1][find_boundaries(self._model.classifiers["tokens"], pieces, states, Noise())]

    def _in_text(self, first: Ints | int, end: Ints | int) -> tuple[Ints, Ints]:
        """Return where spans of graphemes start and end in the user's text."""
        starts, ends, origins = self._graphemes.starts[first], self._graphemes.ends[end - 1], self.view.origins
        return (starts, ends) if origins is None else (origins[starts], origins[ends - 1] + 1)

    def _spelling(self, first: int, end: int) -> str:
        start, stop = map(int, self._in_text(first, end))
        text = self._given.text[start:stop]
        if len(self.view.hidden):
            hidden = set(self.view.hidden[slice(*self.view.hidden.searchsorted([start, stop]))].tolist())
            return "".join(character for at, character in enumerate(text, start) if at not in hidden)
        return text

    def _settled_ends(self) -> Bytes:
        """Return the state of the gap after each token.

        An item of a list starts a sentence. A listed abbreviation ends none, nor does a citation before a small letter.
        """
        states, listed = np.full(len(self._firsts) + 1, UNDECIDED, np.uint8), self._listed
        is_abbreviation = (self._graphemes.kinds[listed[:, 1] - 1] == STOP) & (listed[:, 1] - listed[:, 0] > 1)
        states[self._firsts.searchsorted(listed[is_abbreviation, 0])] = JOINED
        after = self._footnotes[self._footnotes[:, 1] < len(self._graphemes.kinds), 1]
        kinds = self._graphemes.kinds[after]
        states[self._firsts.searchsorted(after[(kinds == LOWER) | (kinds == PAUSE)]) - 1] = JOINED
        for first, end in self._firsts.searchsorted(self._items).tolist():
            states[first - 1], states[first:end] = SPLIT, JOINED
        return states

    def sentence_ends(self, starts: Ints, ends: Ints) -> Flags:
        tokens, count = self._tokens, len(self._firsts)
        opens_passage = np.full(count + 1, False)
        opens_passage[tokens.bounds] = True
        if self._seen.are_sentences:
            return opens_passage[1:]
        is_read = np.full(count, True)  # footnote marks are read past, and stay with the token before them
        for first, end in self._firsts.searchsorted(self._footnotes).tolist():
            is_read[first:end] = opens_passage[first:end]
        read = np.flatnonzero(is_read)
        lasts = np.append(read[1:], count)[: len(read)] - 1
        if len(read) < count:
            tokens = tokens._replace(bounds=read.searchsorted(tokens.bounds).astype(np.int32), table=tokens.table[read])
        threshold, closes = self._model.threshold, np.full(count, False)
        least, classifier = math.log(threshold / (1 - threshold)), self._model.classifiers["sentences"]
        states = self._settled_ends()[lasts]
        states[self._model.barren_gaps[gap_kinds(tokens)] & (states == UNDECIDED)] = JOINED
        closes[lasts] = find_sentence_ends(classifier, tokens, Noise(), least, states)
        marks = np.flatnonzero(closes & ~opens_passage[1:] & self._has_layout) + 1
        while len(marks := marks[are_closing_marks(self._given.points, starts, ends, marks)]):
            closes[marks - 1], closes[marks] = False, True
            marks = marks[~opens_passage[marks + 1]] + 1
        return closes

    def multiword_tokens(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        model, starts = self._model, self._tokens.starts
        evidence = Evidence(self._graphemes, self._tokens, model.lexicon, model.rules)
        rules = find_rules(model.classifiers["words"], evidence, Noise())
        is_open = model.spelling_rules[rules]
        listed = np.minimum(starts.searchsorted(self._listed[:, 0]), len(rules) - 1)
        listed = listed[(starts[listed] == self._listed[:, 0]) & (starts[listed + 1] == self._listed[:, 1])]
        rules[listed], is_open[listed] = NO_RULE, False
        if len(model.inventory.parts):
            unsplit = Unsplit(self._graphemes, self._tokens, model.lexicon, model.parts)
            cuts = np.flatnonzero(find_cuts(model.classifiers["segments"], unsplit, Noise(), is_open))
            cuts = cuts[~self.view.inner[self._graphemes.starts[cuts]]]
            rules[is_open] = NO_RULE
            owners = (starts.searchsorted(cuts) - 1).tolist()
            for token, own in groupby(zip(owners, cuts.tolist(), strict=True), itemgetter(0)):
                places = starts[token], *(cut for _, cut in own), starts[token + 1]
                yield token, tuple(starmap(self._spelling, pairwise(places)))
        for token in np.flatnonzero(rules).tolist():
            yield token, model.words(rules[token], self._spelling(starts[token], starts[token + 1]))

    def spans(self) -> tuple[Ints, Ints]:
        return self._in_text(self._firsts, self._tokens.starts[1:])


class Splitter:
    """A splitter is a trained tokeniser at work, with the forms of a user's lexicon if there is one."""

    def __init__(self, model: TrainedTokeniser, bound_forms: BoundForms | None = None) -> None:
        self.model, self._bound_forms = model, bound_forms

    def split(self, passages: Passages) -> Tokens:
        batch = _Batch(self.model, self._bound_forms, passages)
        starts, ends = batch.spans()
        ids, expansions = np.full(len(starts), ONE_WORD, np.int32), dict[tuple[str, ...], int]()
        for token, words in batch.multiword_tokens() if self.model.inventory.rules and len(starts) else ():
            ids[token] = expansions.setdefault(words, len(expansions))
        return Tokens(starts, ends, batch.sentence_ends(starts, ends), ids, list(expansions), batch.view.hidden)
