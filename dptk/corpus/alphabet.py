"""An alphabet records which characters a treebank uses, so that others can be read as those.

The equivalences are Unicode's: compatibility forms such as ligatures, the values of digits, and look-alikes within a
script. A combining mark is left out if the treebank never has it, or if it is a vowel point that the treebank mostly
omits.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

from dptk.config.schema import Section

_POINTS = range(10, 37)  # the combining classes of the vowel points of Hebrew, Arabic and Syriac
_POINTED_SHARE = 0.2  # of the words, for those points to count as part of the spelling
_FIRST_BYTES = "ÃÄÅ"  # of the Latin letters, as Windows-1252 shows them
_MISDECODED = re.compile(f"[{_FIRST_BYTES}][\x80-\xbf{bytes(range(0x80, 0xA0)).decode('cp1252', 'ignore')}]")
_RARER = 50  # a look-alike that is this many times rarer than its twin is taken for a slip


def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0]


def _look_alikes(counts: Mapping[str, int]) -> dict[str, str]:
    """Return the treebank's character for each letter or mark of its own scripts that only looks like it."""
    from confusable_homoglyphs.confusables import confusables_data

    twins = defaultdict[str, set[str]](set)
    for one, others in confusables_data.items():
        twins[one.strip("\u200e")] |= {other["c"].strip("\u200e") for other in others}
    scripts, found = {_script(character) for character in counts if character.isalpha()}, dict[str, str]()
    for used in sorted(counts, key=counts.__getitem__):
        for other in {far for near in twins[used] for far in (near, *twins[near]) if len(far) == 1}:
            kind = unicodedata.category(other)
            is_alike = kind == unicodedata.category(used) and (kind[0] == "P" or _script(other) == _script(used))
            if is_alike and kind[0] in "LP" and _script(other) in scripts and not other.isascii():
                found |= {other: used} if _RARER * counts.get(other, 0) < counts[used] else {}
    return dict(sorted(found.items()))


class Alphabet(Section):
    characters: str
    replacements: dict[str, str]

    @staticmethod
    def learn(forms: Mapping[str, int]) -> "Alphabet":
        """Return the alphabet of a treebank whose forms have these counts."""
        counts, pointed = Counter[str](), 0
        for form, count in forms.items():
            composed = unicodedata.normalize("NFC", form)
            pointed += count * any(unicodedata.combining(character) in _POINTS for character in composed)
            for character in composed:
                counts[character] += count
        if pointed < _POINTED_SHARE * sum(forms.values()):
            counts = Counter({own: n for own, n in counts.items() if unicodedata.combining(own) not in _POINTS})
        wide = {unicodedata.normalize("NFKC", own): own for own in counts if unicodedata.east_asian_width(own) == "F"}
        replacements = {plain: own for plain, own in wide.items() if plain not in counts and plain.isalnum()}
        return Alphabet(characters="".join(sorted(counts)), replacements=replacements | _look_alikes(counts))

    @cached_property
    def _used(self) -> frozenset[str]:
        return frozenset(self.characters)

    @cached_property
    def _scripts(self) -> set[str]:
        return {"COMBINING", *map(_script, self.characters)}

    @cached_property
    def _unusual(self) -> re.Pattern[str]:
        usual = {*self.characters, *map(chr, range(128))} - self.replacements.keys()
        return re.compile(f"[^{re.escape(''.join(sorted(usual)))}]")

    def read(self, character: str) -> str:
        """Return what the treebank would write for one character of composed text, which may be several or none."""
        if character in self.replacements or character in self._used:
            return self.replacements.get(character, character)
        kind = unicodedata.category(character)
        if kind == "Mn" or unicodedata.name(character, "").endswith("TATWEEL"):
            return "" if _script(character) in self._scripts else character
        if kind == "Nd":
            value = unicodedata.decimal(character)
            plain = next((own for own in self.characters if unicodedata.decimal(own, None) == value), str(value))
        else:
            plain = unicodedata.normalize("NFKC", character) if kind[0] == "L" else character
        return "".join(self.replacements.get(own, own) for own in plain) if plain.isalnum() else character

    def may_change(self, character: str) -> bool:
        return self.read(character) != character or (character in _FIRST_BYTES and character not in self._used)

    def misdecoded(self, text: str) -> Iterator[tuple[int, str]]:
        """Yield where a letter of the treebank stands as the two characters that its UTF-8 makes in Windows-1252."""
        for pair in _MISDECODED.finditer(text):
            letter = pair[0].encode("cp1252" if ord(pair[0][1]) > 255 else "latin-1").decode()
            if letter in self._used and letter.isalpha() and pair[0][0] not in self._used:
                yield pair.start(), letter

    def respelt(self, text: str) -> str:
        """Return composed text in the treebank's characters."""
        for at, letter in reversed(list(self.misdecoded(text))):
            text = text[:at] + letter + text[at + 2 :]
        return self._unusual.sub(lambda match: self.read(match[0]), text)
