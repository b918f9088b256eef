"""Print how often hiero's reordering model, and its decoder with and without it, put two source words in order.

usage: python scripts/benchmarks/check_reordering.py FOLDER PLAIN_MODEL MODEL_WITH_REORDERING
FOLDER has train and test as .ja and .en. The right order is that of an automatic alignment of the test pairs.
"""

import sys
from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import Any

from measuring import print_header, print_row

from dptk.formats.reading import Reader
from dptk.formats.translation.lines import read_parallel
from dptk.reorder.hiero.aligner import align
from dptk.reorder.hiero.decoder import decode
from dptk.systems.model_file import ModelFile


def decoded_ranks(engine: Any, tokens: Any, scores: Any) -> dict[int, int]:
    _, order, _ = next(iter(decode(engine.search, engine.sources.encode(tokens), scores, 1)))
    return {place: rank for rank, place in enumerate(order)}


def main(folder: Path, plain: Any, full: Any) -> None:
    train, test = (
        read_parallel(Reader(), [folder / f"{part}.ja", folder / f"{part}.en"]) for part in ("train", "test")
    )
    sources = [source.tokens for source, _ in test]
    right = Counter[str]()
    pairs = Counter[str]()
    alignment = align([*test, *train], "grow-diag-final", 1)
    for tokens, links, scores in zip(sources, alignment, full.reordering.pair_scores(sources), strict=False):
        places = dict(sorted(links, reverse=True))  # each linked word's first target word
        without, together = decoded_ranks(plain, tokens, None), decoded_ranks(full, tokens, scores)
        for a, b in combinations(sorted(places), 2):
            model, decoder = scores[a, b] >= scores[b, a], without[a] < without[b]
            says = {"the source": True, "the model alone": model, "the plain decoder": decoder}
            says["the decoder with the model"] = together[a] < together[b]
            says |= {"the model, where it contradicts the plain decoder": model} if model != decoder else {}
            for name, keeps_order in says.items() if places[a] != places[b] else ():
                right[name] += keeps_order == (places[a] < places[b])
                pairs[name] += 1
    print_header("order of", "pairs", "right %")
    for name, count in pairs.items():
        print_row(name, f"{count:,}", f"{100 * right[name] / count:.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    systems: list[Any] = [ModelFile.read(path).load().system for path in sys.argv[2:]]
    main(Path(sys.argv[1]), *(system.engine for system in systems))
