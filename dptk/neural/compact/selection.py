"""This module chooses the pretrained vectors that a language can use, and reduces them to a small table."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from dptk.corpus.columns import satisfying
from dptk.corpus.corpus import Categories
from dptk.neural.compact.config import CompactShape
from dptk.neural.compact.pieces import MAX_PIECE_BYTES, NO_PIECE, Cutter, PieceTable, encoded, piece_keys
from dptk.neural.compact.sources import read_source
from dptk.runtime.arrays import Doubles, Floats, Longs
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError

_FOREIGN_COST = 6.0  # of a piece none of whose runs of three letters is in the treebank
_UNCASED_SHARE = 0.01  # a list with fewer capitalised pieces than this is for text in lower case
_SAMPLES_PER_DIMENSION = 10
_LEAST_SIZE = 256
_ENGLISH_ENCODER, _MULTILINGUAL_ENCODER = "FacebookAI/roberta-base", "FacebookAI/xlm-roberta-base"
_ENGLISH_WORDS, _ENGLISH_SHARE = {"the", "and", "that", "with", "you", "this", "have"}, 0.07


def encoder_for(forms: Categories) -> str:
    """Return the encoder that suits a treebank with these words. The English one has more whole words of English."""
    is_english = satisfying(forms, lambda form: form.lower() in _ENGLISH_WORDS).mean() >= _ENGLISH_SHARE
    return _ENGLISH_ENCODER if is_english else _MULTILINGUAL_ENCODER


@cache
def _script(character: str) -> str:
    return unicodedata.name(character, "").partition(" ")[0] if character.isalpha() else ""


def _triples(text: str) -> list[str]:
    return [text[at : at + 3] for at in range(len(text) - 2)]


def _strangeness(pieces: Sequence[str], forms: Sequence[str]) -> Doubles:
    """Return a cost for how unlike the forms each piece is. It is infinite for a script that they do not use."""
    letters = Counter(_script(character) for form in forms for character in form)
    costs = {script: -np.log(count / letters.total()) for script, count in letters.items()} | {"": 0.0}
    seen = {triple for form in forms for triple in _triples(f" {form.lower()}")}

    def cost(piece: str) -> float:
        triples = _triples(piece.lower())
        foreign = sum(triple not in seen for triple in triples) / max(len(triples), 1)
        return max((costs.get(_script(character), np.inf) for character in piece), default=0) + _FOREIGN_COST * foreign

    return np.array([cost(piece) for piece in pieces])


def _whitened(vectors: Floats, sample: Longs, size: int) -> Floats:
    """Return the leading principal components of the vectors, each with a deviation of 1 in the sample."""
    own = vectors[sample] if len(sample) >= _SAMPLES_PER_DIMENSION * size else vectors
    centre = own.mean(0)
    variances, directions = np.linalg.eigh((own - centre).T.astype(np.float64) @ (own - centre) / len(own))
    deviations = np.sqrt(np.maximum(variances[::-1][:size], 1e-6 * variances[-1] + 1e-30))
    return (vectors - centre) @ (directions[:, ::-1][:, :size] / deviations).astype(np.float32)


def _size_for(used: int, shape: CompactShape) -> int:
    """Return the size of vector that suits a treebank with so many pieces. It would learn longer ones by heart."""
    suitable = max(shape.piece_growth * math.isqrt(used), _LEAST_SIZE) if shape.piece_growth else shape.piece_size
    return min(suitable, shape.piece_size)


def choose_pieces(name: str, forms: Sequence[str], shape: CompactShape) -> PieceTable:
    """Keep the pieces of these forms, and then the most frequent others that look like the same language."""
    source = read_source(name)
    keys, texts = piece_keys(source.pieces), [piece.decode(errors="ignore") for piece in source.pieces]
    is_uncased = sum(text != text.lower() for text in texts) < _UNCASED_SHARE * len(texts)
    firsts = np.sort(np.unique(keys, return_index=True)[1])
    usable = firsts[[0 < len(source.pieces[k]) <= MAX_PIECE_BYTES for k in firsts]]
    ends = Cutter(keys[usable], source.costs[usable], is_uncased)(forms)
    used = usable[np.unique(ends[ends != NO_PIECE]) - 1]
    if not len(used):
        raise DataError("no word of the treebank has a vector here; give vectors of its language", name)
    ranks = np.full(len(keys), np.inf)
    ranks[usable] = source.costs[usable] + _strangeness([texts[k] for k in usable], forms)
    ranks[used] = source.costs[used] - 1000
    kept = np.sort(np.argsort(ranks, kind="stable")[: min(shape.pieces, int(np.isfinite(ranks).sum()))])
    vectors = _whitened(source.read(kept), np.flatnonzero(np.isin(kept, used)), _size_for(len(used), shape))
    log.info(f"kept {counted(len(kept), 'vector')} of {len(usable):,} in {name}; the treebank uses {len(used):,}")
    return PieceTable(keys[kept], source.costs[kept], encoded(vectors), np.array([is_uncased]))
