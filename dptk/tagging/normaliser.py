"""The normaliser respells words as the treebank would have spelt them."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import dropwhile

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.addresses import is_address
from dptk.corpus.alphabet import Alphabet
from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.features.attributes import hash_name
from dptk.features.weights import Tensors
from dptk.runtime.arrays import Bytes, Flags, Hashes, byte_array, ranges
from dptk.runtime.hash_table import look_up, new_table
from dptk.tagging.characters import LETTERS, Kinds, KindTable, character_kinds, is_symbol
from dptk.tagging.punctuation import CLOSING_QUOTES, DOUBLE_QUOTES, Punctuation

Changes = dict[int, str]  # a new string for some words
_UNSEEN, _SETTLED, _REPLACED = -1, 0, 1
_REMEMBERED_FORMS = 1 << 12
_CAPITALS_SHARE = 0.75  # of its words with letters, for a sentence to count as written in capitals


class NormaliserConfig(Section):
    punctuation: bool = Field(
        True, description="If true, quotes, brackets, dashes and unseen symbols are read as marks of the treebank."
    )
    capitals: bool = Field(
        True, description="If true, a sentence in capitals is read with each word in its usual case."
    )
    characters: bool = Field(
        False, description="If true, characters that the treebank never uses are read as those that it does."
    )
    lemmas: bool = Field(
        False, description="If true, an address is its own lemma, and every predicted lemma is in normal form C."
    )


class _Facts(Section):
    punctuation: Punctuation
    lemmas: dict[str, str]  # of the treebank's marks that are replaced, where they differ from the form
    starts_with_capital: bool  # as most of its sentences do
    alphabet: Alphabet | None = None

    def respelt(self, form: str) -> str:
        cleaned = self.punctuation.cleaned(form)
        return self.alphabet.respelt(cleaned) if self.alphabet else cleaned


def with_changes(corpus: Corpus, changes: Mapping[Column, Changes]) -> Corpus:
    """Return a copy with the changes made, or the corpus itself if there are none."""
    columns = {}
    for column, strings in changes.items():
        if strings:
            ids = np.full(corpus.word_count, KEEP, np.int32)
            ids[list(strings)] = np.arange(len(strings))
            columns[column] = Categories(list(strings.values()), ids)
    return corpus.with_columns(columns) if columns else corpus


@lru_cache(_REMEMBERED_FORMS)
def _sound_lemma(form: str, lemma: str) -> str:
    if is_address(form):
        return form
    letters = "".join(dropwhile(lambda character: unicodedata.category(character)[0] == "M", lemma))
    return unicodedata.normalize("NFC", letters or form)


def with_sound_lemmas(corpus: Corpus, is_predicted: Flags) -> Corpus:
    """Mend the predicted lemmas that an edit script has spoilt: those of addresses, and those with a stray mark."""
    kinds = character_kinds(corpus, Column.FORM)
    is_mixed = (kinds & int(LETTERS) > 0) & (kinds & int(Kinds.SYMBOL) > 0)
    has_marks = character_kinds(corpus, Column.LEMMA) & int(Kinds.COMPOSING) > 0
    words = np.flatnonzero((is_mixed | has_marks) & is_predicted & corpus.filled(Column.LEMMA))
    found = zip(
        words.tolist(), corpus.fields_of(words, Column.FORM), corpus.fields_of(words, Column.LEMMA), strict=True
    )
    changes = {word: sound for word, form, lemma in found if (sound := _sound_lemma(form, lemma)) != lemma}
    return with_changes(corpus, {Column.LEMMA: changes})


def _in_capitals(corpus: Corpus, kinds: Bytes) -> tuple[Flags, Flags]:
    """Mark the words that have only capital letters, and the sentences that have few others."""
    letters, starts = kinds & int(LETTERS), corpus.bounds[:-1]
    is_capital = letters == int(Kinds.CAPITAL)
    capitals, lettered = (np.add.reduceat(flags, starts, dtype=np.int32) for flags in (is_capital, letters > 0))
    return is_capital, (capitals > 0) & (capitals >= _CAPITALS_SHARE * lettered)


def _is_unusual(kinds: Bytes) -> Flags:
    return (kinds & int(Kinds.VARIANT) > 0) | (kinds & int(LETTERS | Kinds.OTHER) == 0)


def _opens(corpus: Corpus, word: int, first: int, last: int, is_inside: bool) -> bool:
    """Tell whether a quote opens a quotation: by its place, by the spaces around it, or by the quotes before it."""
    if word in (first, last):
        return word == first
    joins_left, joins_right = ("SpaceAfter=No" in corpus.field(k, Column.MISC) for k in (word - 1, word))
    if joins_left != joins_right:
        return joins_right
    return not is_inside and corpus.field(word, Column.FORM) not in CLOSING_QUOTES


class Normaliser:
    def __init__(self, config: NormaliserConfig, facts: _Facts, settled: Hashes, spellings: Bytes) -> None:
        """`settled` has the hashes of unusual words that need no change. `spellings` has a word on each line."""
        self.config, self._facts, self._settled, self._spellings = config, facts, settled, spellings
        self._punctuation = facts.punctuation
        self._cleaned = lru_cache(_REMEMBERED_FORMS)(facts.punctuation.cleaned)
        self._respelt_form = lru_cache(_REMEMBERED_FORMS)(facts.respelt)
        self._form_kinds = KindTable(facts.alphabet) if facts.alphabet else character_kinds
        self._nearest = lru_cache(_REMEMBERED_FORMS)(facts.punctuation.nearest)
        replaced = np.array([hash_name(mark) for mark in self._punctuation.substitutes], np.uint64)
        states = np.repeat(np.array([_SETTLED, _REPLACED], np.int32), [len(settled), len(replaced)])
        self._states = new_table(np.concatenate([settled, replaced]), states, _UNSEEN)

    @cached_property
    def _usual_spellings(self) -> Mapping[str, str]:
        text = self._spellings.tobytes().decode()
        return dict(zip(text.upper().split("\n"), text.split("\n"), strict=True))

    def _suspects(self, corpus: Corpus, column: Column, kinds: Bytes) -> Changes:
        """Return the words whose characters or punctuation may need a change, each with its string."""
        is_unusual, is_composing = _is_unusual(kinds), kinds & int(Kinds.COMPOSING) > 0
        if is_composing.any() and not unicodedata.is_normalized("NFC", corpus.text.tobytes().decode()):
            is_unusual |= is_composing
        words = np.flatnonzero(is_unusual | (kinds & int(Kinds.SYMBOL) > 0))
        states = look_up(self._states, corpus.hashes(column, words))
        words = words[(states == _REPLACED) | ((states == _UNSEEN) & is_unusual[words])]
        return dict(zip(words.tolist(), corpus.fields_of(words, column), strict=True))

    def _respelt(self, corpus: Corpus, forms: Changes) -> Iterator[tuple[int, str]]:
        marks, sentences = self._punctuation, np.searchsorted(corpus.bounds, list(forms), side="right") - 1
        firsts, lasts = corpus.bounds[sentences].tolist(), (corpus.bounds[sentences + 1] - 1).tolist()
        open_in = -1  # the first word of the sentence in which a quotation is open
        for (word, form), first, last in zip(forms.items(), firsts, lasts, strict=True):
            cleaned = self._respelt_form(form)
            if not self.config.punctuation:
                yield word, cleaned or form
            elif form in marks.substitutes:
                yield word, marks.substitutes[form]
            elif cleaned in marks.known:
                yield word, cleaned
            elif marks.quotes and (form in DOUBLE_QUOTES or cleaned in DOUBLE_QUOTES):
                opens = _opens(corpus, word, first, last, open_in == first)
                open_in = first if opens else -1
                yield word, marks.quotes[not opens]
            else:
                yield word, (self._nearest(cleaned, word == last) if is_symbol(cleaned) else cleaned) or form

    def _usual_case(self, form: str, is_first: bool, is_alone: bool) -> str:
        """Return the spelling of a word from a sentence in capitals. An unknown one stays if alone or with digits."""
        if form in self._punctuation.known:
            return form
        if (usual := self._usual_spellings.get(form)) is None:
            usual = form if is_alone or any(map(str.isdigit, form)) else form.replace("İ", "i").lower()
        return form[0] + usual[1:] if is_first and self._facts.starts_with_capital else usual

    def _recased(self, corpus: Corpus, kinds: Bytes, respelt: Changes) -> Changes:
        """Return the usual spellings of the words in sentences of capitals, where they differ."""
        is_capital, in_capitals = _in_capitals(corpus, kinds)
        if not in_capitals.any():
            return {}
        words = ranges(corpus.bounds[:-1][in_capitals], corpus.lengths[in_capitals])
        words = words[kinds[words] & int(LETTERS | Kinds.OTHER) > 0]
        sentences = np.searchsorted(corpus.bounds, words, side="right") - 1
        are_first, own = np.diff(sentences, prepend=-1) > 0, is_capital[words]
        words, sentences, are_first = words[own], sentences[own], are_first[own]
        are_alone = np.bincount(sentences)[sentences] == 1
        forms = list(map(respelt.get, words.tolist(), corpus.fields_of(words, Column.FORM)))
        usual = map(self._usual_case, forms, are_first.tolist(), are_alone.tolist())
        return {word: new for word, old, new in zip(words.tolist(), forms, usual, strict=True) if new != old}

    def normalise(self, corpus: Corpus) -> Corpus:
        """Return the sentences with normal forms and lemmas, or the corpus itself if nothing changes."""
        if not len(corpus):
            return corpus
        kinds, lemmas = self._form_kinds(corpus, Column.FORM), Changes()
        given = self._suspects(corpus, Column.FORM, kinds)
        forms = {word: form for word, form in self._respelt(corpus, given) if form != given[word]}
        if (has_lemma := corpus.filled(Column.LEMMA)).any():
            suspects = self._suspects(corpus, Column.LEMMA, character_kinds(corpus, Column.LEMMA))
            lemmas = {word: new for word, old in suspects.items() if (new := self._cleaned(old)) not in (old, "")}
            lemmas |= {w: form for w, form in forms.items() if self._replaces(given[w], form) and has_lemma[w]}
        if self.config.capitals:
            forms |= self._recased(corpus, kinds, forms)
        return with_changes(corpus, {Column.FORM: forms, Column.LEMMA: lemmas})

    def _replaces(self, form: str, normal: str) -> bool:
        """Tell whether `normal` is another mark that stands in for the form."""
        return normal in self._punctuation.known and normal not in (form, self._cleaned(form))

    def restorations(self, given: Corpus, normal: Corpus) -> dict[Column, Changes]:
        """Return the changes that undo `normalise`, with the lemma of each mark that had none and was replaced."""
        undone: dict[Column, Changes] = {}
        for column in (Column.FORM, Column.LEMMA):
            words = np.flatnonzero(given.hashes(column) != normal.hashes(column)).tolist()
            undone[column] = dict(zip(words, given.fields_of(words, column), strict=True))
        for word, form in undone[Column.FORM].items():
            if self._replaces(form, normal.field(word, Column.FORM)) and given.field(word, Column.LEMMA) == "_":
                undone[Column.LEMMA][word] = self._facts.lemmas.get(form, form)
        return undone

    @staticmethod
    def train(config: NormaliserConfig, corpus: Corpus) -> "Normaliser":
        forms = corpus.categories(Column.FORM)
        counts = dict(zip(forms.names, np.bincount(forms.ids).tolist(), strict=True))
        alphabet = Alphabet.learn(counts) if config.characters else None
        kinds = KindTable(alphabet)(corpus, Column.FORM)
        marks = Punctuation.learn(corpus, forms)
        unusual = [forms.names[k] for k in np.unique(forms.ids[_is_unusual(kinds)])]
        unusual = [form for form in unusual if not alphabet or alphabet.respelt(form) == form]
        settled = {
            "_",
            *marks.known,
            *(form for form in unusual if not is_symbol(form) and marks.cleaned(form) == form),
        }
        hashes = np.array([hash_name(form) for form in sorted(settled)], np.uint64)
        replaced = [k for k, form in enumerate(forms.names) if form in (*marks.substitutes, *DOUBLE_QUOTES)]
        pairs = (
            (corpus.field(w, Column.FORM), corpus.field(w, Column.LEMMA))
            for w in np.flatnonzero(np.isin(forms.ids, replaced)).tolist()
        )
        lemmas = {form: lemma for (form, lemma), _ in reversed(Counter(pairs).most_common())}
        first_letters = kinds[corpus.bounds[:-1]] & int(LETTERS)
        facts = _Facts(
            punctuation=marks,
            alphabet=alphabet,
            lemmas={form: lemma for form, lemma in lemmas.items() if lemma not in (form, "_")},
            starts_with_capital=bool(
                np.sum(first_letters & int(Kinds.CAPITAL) > 0) > np.sum(first_letters == int(Kinds.SMALL))
            ),
        )
        spellings = _usual_spellings(corpus, forms, kinds) if config.capitals else []
        return Normaliser(config, facts, hashes, byte_array("\n".join(map(facts.respelt, spellings)).encode()))

    def save(self, name: str) -> Tensors:
        facts = byte_array(self._facts.model_dump_json().encode())
        return {f"{name}.facts": facts, f"{name}.settled": self._settled, f"{name}.spellings": self._spellings}

    @staticmethod
    def load(config: NormaliserConfig, name: str, tensors: Tensors) -> "Normaliser":
        facts = _Facts.model_validate_json(tensors[f"{name}.facts"].tobytes())
        return Normaliser(config, facts, np.array(tensors[f"{name}.settled"], np.uint64), tensors[f"{name}.spellings"])


def _usual_spellings(corpus: Corpus, forms: Categories, kinds: Bytes) -> list[str]:
    """Return the commonest case of each word, where neither its place nor its whole sentence demands capitals."""
    is_free = (corpus.positions > 1) & ~np.repeat(_in_capitals(corpus, kinds)[1], corpus.lengths)
    counts = np.bincount(forms.ids[is_free & (kinds & int(Kinds.CAPITAL | Kinds.SMALL) > 0)])
    rarest_first = (forms.names[k] for k in np.argsort(counts, kind="stable").tolist() if counts[k])
    return sorted({form.upper(): form for form in rarest_first}.values())
