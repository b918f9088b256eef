"""`dptk compile` rehearses each system on a tiny made-up sample of the kind of data that it trains on."""

from collections.abc import Mapping
from typing import NamedTuple

from dptk.formats.record import Kind


class Sample(NamedTuple):
    files: Mapping[str, str]  # name and text
    train: tuple[str, ...]  # of those names. They serve as dev too
    inputs: tuple[str, ...]  # to parse


def _conllu(*sentences: str) -> str:
    """Return CoNLL-U for sentences whose words are given as form/tag/head/label."""
    lines = []
    for sentence in sentences:
        for position, word in enumerate(sentence.split(), 1):
            form, tag, head, label = word.split("/")
            fields = str(position), form, form, tag, tag[0], f"Kind={tag}", head, label, f"{head}:{label}", "_"
            lines.append("\t".join(fields) + "\n")
        lines.append("\n")
    return "".join(lines)


_COPIES = 4  # enough sentences for jackknifing, and words frequent enough for lexicons
_WORDS = "the cat sees a bird .\nthe the wren\n"  # no tags, a new word, and a sentence that a grammar fails on
_PROSE = "THE CAT SEES A BIRD. The wren’s “song” came.\n"
_DEPENDENCIES = _conllu(
    "the/DET/2/det cat/NOUN/3/nsubj sees/VERB/0/root a/DET/5/det bird/NOUN/3/obj ./PUNCT/3/punct",
    "birds/NOUN/2/nsubj sing/VERB/0/root in/ADP/4/case trees/NOUN/2/obl ./PUNCT/2/punct",
    "a/DET/2/det bird/NOUN/3/nsubj came/VERB/0/root with/ADP/5/case wings/NOUN/2/nmod ./PUNCT/3/punct",  # arcs cross
)
_TREES = """\
(TOP (S (NP (DT the) (NN cat)) (VP (VBZ sees) (NP (DT a) (NN bird))) (. .)))
(TOP (S (NP (NNS birds)) (VP (VBP sing) (PP (IN in) (NP (NNS trees)))) (. .)))
(TOP (S (NP (DT a) (JJ small) (NN bird)) (VP (VBD came)) (. .)))
"""
_UNGRAMMATICAL = "the/DT the/DT ./. in/IN\n"

DEPENDENCIES = Sample(
    {"trees": _DEPENDENCIES * _COPIES, "words": _WORDS, "prose": _PROSE}, ("trees",), ("trees", "words")
)
BRACKETS = Sample(
    {"trees": _TREES * _COPIES, "words": _WORDS, "tagged": _UNGRAMMATICAL, "prose": _PROSE},
    ("trees",),
    ("trees", "tagged", "words"),
)

_PAIRS = "neko ga tori o miru ||| the cat sees a bird\ntori ga naku ||| a bird sings\n"
PARALLEL = Sample({"pairs": _PAIRS * _COPIES, "words": _WORDS}, ("pairs",), ("pairs", "words"))

SAMPLES = {Kind.DEPENDENCIES: DEPENDENCIES, Kind.TREES: BRACKETS, Kind.PAIRS: PARALLEL}
