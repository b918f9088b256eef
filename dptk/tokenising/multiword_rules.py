"""A multiword rule turns a token into words. This module learns such rules and applies them.

A rule with a stem fits any token with its prefix and suffix, so the rule learnt from `dá-lo` also splits `amá-lo`.
Any other rule fits one token, as `do` → `de o` does.
"""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from dptk.corpus.alphabet import Alphabet
from dptk.tokenising.graphemes import folded, graphemes_of

STEM = "\t"  # stands for the stem in a rule's words
SHORTEST_STEM = 2
_FEWEST_TOKENS = 2  # different ones, for a rule to keep its stem

Analysis = tuple[str, tuple[str, ...]]  # a token and its words


class Rule(NamedTuple):
    prefix: str  # the whole token if the rule has no stem
    suffix: str
    words: tuple[str, ...]

    @property
    def around_stem(self) -> tuple[str, str] | None:
        """Return what comes before and after the stem in its word, or None if there is no stem."""
        return next(((word.partition(STEM)[0], word.partition(STEM)[2]) for word in self.words if STEM in word), None)

    @property
    def spells_token(self) -> bool:
        """Tell whether the words, one after another, are the token."""
        return "".join(self.words) == self.prefix + STEM * (self.around_stem is not None) + self.suffix


def _letters(strings: Sequence[str]) -> list[list[str]]:
    """Return each string as a list of graphemes."""
    text, graphemes = "".join(strings), graphemes_of(strings)
    letters = [text[start:end] for start, end in zip(graphemes.starts.tolist(), graphemes.ends.tolist(), strict=True)]
    return [letters[start:end] for start, end in zip(graphemes.bounds, graphemes.bounds[1:], strict=False)]


def _general_rule(token: str, words: tuple[str, ...]) -> Rule | None:
    """Return the rule whose stem is the longest stretch that the token shares with a word."""
    whole, *parts = _letters([token, *words])
    keys = list(map(folded, whole))
    matches = [SequenceMatcher(None, keys, list(map(folded, part))).find_longest_match() for part in parts]
    # Where the first word is a stem, a longer clitic must not take its place: `do|n't`.
    host = max(
        range(len(parts)), key=lambda k: (matches[k].size >= SHORTEST_STEM and words[k].isalpha(), matches[k].size)
    )
    start, inner, size = matches[host]
    if size < SHORTEST_STEM or any(" " in string for string in (token, *words)):
        return None
    stemmed = "".join([*parts[host][:inner], STEM, *parts[host][inner + size :]])
    return Rule("".join(whole[:start]), "".join(whole[start + size :]), (*words[:host], stemmed, *words[host + 1 :]))


def _lowered(text: str) -> str:
    return unicodedata.normalize("NFC", text.lower().replace("i\u0307", "i").replace("’", "'"))


def learn_rules(analyses: Iterable[Analysis]) -> dict[Analysis, Rule]:
    """Return the rule that explains each analysis."""
    plain = {one: (_lowered(one[0]), tuple(map(_lowered, one[1]))) for one in analyses}
    general = {one: _general_rule(*one) for one in set(plain.values())}
    uses = Counter(general.values())
    return {
        one: rule if (rule := general[token, words]) and uses[rule] >= _FEWEST_TOKENS else Rule(token, "", words)
        for one, (token, words) in plain.items()
    }


def _as_typed(parts: Sequence[str], typed: Sequence[str], plain: Callable[[str], str]) -> list[str | None]:
    """Return the user's spelling of each part that can be read off the start or the end of the graphemes."""
    found: list[str | None] = [None] * len(parts)
    start, end = 0, len(typed)
    for k, part in enumerate(parts):
        stop = next((at for at in range(start, end + 1) if plain("".join(typed[start:at])) == plain(part)), None)
        if stop is None:
            break
        found[k], start = "".join(typed[start:stop]), stop
    for k in reversed(range(len(parts))):
        begin = next((at for at in range(start, end + 1) if plain("".join(typed[at:end])) == plain(parts[k])), None)
        if found[k] is not None or begin is None:
            break
        found[k], end = "".join(typed[begin:end]), begin
    return found


def apply_rule(rule: Rule, token: str, alphabet: Alphabet | None = None) -> tuple[str, ...]:
    """Return the token's words, in the token's own spelling and letter case wherever they can have it."""
    letters, prefix, suffix = _letters([token, rule.prefix, rule.suffix])
    is_upper, is_decomposed = token.isupper() and len(letters) > 1, not unicodedata.is_normalized("NFC", token)

    def plain(text: str) -> str:
        return folded(alphabet.respelt(unicodedata.normalize("NFC", text)) if alphabet else text)

    def spelt(parts: Sequence[str], typed: Sequence[str]) -> str:
        made = (unicodedata.normalize("NFD" if is_decomposed else "NFC", p.upper() if is_upper else p) for p in parts)
        return "\n".join(own or part for own, part in zip(_as_typed(parts, typed, plain), made, strict=True))

    before, stem, after = "\n".join(rule.words).partition(STEM)
    start, end = len(prefix), len(letters) - len(suffix)
    if stem:
        text = spelt(before.split("\n"), letters[:start]) + "".join(letters[start:end])
        text += spelt(after.split("\n"), letters[end:])
    else:
        text = spelt(rule.words, letters)
    if letters[0].istitle() and not text[0].isupper():
        text = text[0].upper() + text[1:]
    return tuple(text.split("\n"))
