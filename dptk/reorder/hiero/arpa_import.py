"""This module imports a user's ARPA language model, keeping only the words that the grammar can produce."""

import math
from array import array
from itertools import groupby

import numpy as np

from dptk.features.weights import Tensors
from dptk.formats.translation.arpa import LOG_OF_ZERO, read_arpa
from dptk.reorder.hiero.bitext import Vocabulary
from dptk.reorder.hiero.language_model import NGrams, pack_ngrams
from dptk.reorder.hiero.symbols import END, FIRST_WORD, START, UNKNOWN
from dptk.runtime.console import log
from dptk.runtime.errors import DataError

_RESERVED = {b"<s>": START, b"</s>": END, b"<unk>": UNKNOWN, b"<UNK>": UNKNOWN}


def import_arpa(path: str, encoding: str | None, vocabulary: Vocabulary) -> Tensors:
    """Read an ARPA file, and return the model as tensors.

    If the file has no `<unk>`, an unknown word is as likely as the rarest known one.
    """
    ids = {word.encode(): index for word, index in vocabulary.ids.items()} | _RESERVED
    orders: list[NGrams] = []
    for length, entries in groupby(read_arpa(path, encoding), lambda entry: len(entry.words)):
        words, values = array("i"), array("d")
        for entry in entries:
            if all(word in ids for word in entry.words):
                words.extend(ids[word] for word in entry.words)
                values.extend(entry[1:])
        orders += [NGrams(np.empty((0, k), np.int32), np.empty((0, 2))) for k in range(len(orders) + 1, length)]
        orders.append(NGrams(np.array(words, np.int32).reshape(-1, length), np.array(values).reshape(-1, 2)))
    if not orders or not (orders[0].words >= FIRST_WORD).any():
        raise DataError("it has none of the target side's words; give a model of the target language", path)
    known, values_of_known = orders[0].words[:, 0], orders[0].values
    if UNKNOWN not in known:
        rarest = values_of_known[:, 0].min(where=values_of_known[:, 0] > LOG_OF_ZERO, initial=0)
        orders[0] = NGrams(np.insert(orders[0].words, 0, UNKNOWN, 0), np.insert(values_of_known, 0, [rarest, 0], 0))
    mapped = np.full(len(vocabulary), UNKNOWN, np.int32)
    mapped[known] = known
    mapped[START] = START
    mapped[END] = END
    if (missing := int((mapped[FIRST_WORD:] == UNKNOWN).sum())) > len(vocabulary.ids) / 2:
        cause = f"it lacks {missing:,} of the target side's {len(vocabulary.ids):,} words"
        log.warning(f"{path}: {cause}; check that tokens and case agree")
    return pack_ngrams([NGrams(ngrams.words, ngrams.values * math.log(10)) for ngrams in orders], mapped)
