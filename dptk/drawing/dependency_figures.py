"""This module makes figures of dependency trees, and marks where they differ from the gold trees."""

import re
from functools import partial
from typing import Any

from dptk.corpus.corpus import NO_HEAD, Column, Corpus
from dptk.corpus.graphs import arcs_in
from dptk.drawing.arcs import Arc, Token
from dptk.drawing.canvas import GOLD, WRONG, Label
from dptk.drawing.figure import Figure
from dptk.drawing.pens import Pen

_SENTENCE_ID = re.compile(r"^# *sent_id *= *(.*)$", re.MULTILINE)


def _name(corpus: Corpus, sentence: int) -> str:
    start = corpus.fields[corpus.bounds[sentence], Column.ID]
    match = _SENTENCE_ID.search(corpus.text[start - corpus.gaps[sentence] : start].tobytes().decode())
    return match[1] if match else ""


def _heads(corpus: Corpus, sentence: int) -> list[int]:
    return corpus.heads[corpus.bounds[sentence] : corpus.bounds[sentence + 1]].tolist()


def _values(corpus: Corpus, sentence: int, column: Column) -> list[str]:
    return ["" if value == "_" else value for value in corpus.strings(sentence, column)]


def _differing(system: list[str], gold: list[str]) -> set[int]:
    """Return the positions where the values differ, or none if either side leaves the whole column empty."""
    return {word for word, value in enumerate(system) if value != gold[word]} if any(system) and any(gold) else set()


def _tokens(system: Corpus, gold: Corpus, sentence: int) -> list[Token]:
    """Return the words with their tags, adding the gold tag under each wrong one.

    The tags come from the first of UPOS and XPOS that both sides have, or else that the system has.
    """
    columns = [[_values(side, sentence, column) for side in (system, gold)] for column in (Column.UPOS, Column.XPOS)]
    tags, gold_tags = max(columns, key=lambda sides: (any(sides[0]), any(sides[1])))
    wrong = _differing(tags, gold_tags)
    return [
        Token(form, [Label(tags[word], WRONG), Label(gold_tags[word], GOLD)] if word in wrong else [Label(tags[word])])
        for word, form in enumerate(system.strings(sentence, Column.FORM))
    ]


def _arcs(corpus: Corpus, sentence: int, marked: set[int], mark: str) -> list[Arc]:
    arcs, labels = [], _values(corpus, sentence, Column.DEPREL)
    for word, head in enumerate(_heads(corpus, sentence)):
        is_loop = head == word + 1
        label = Label(f"{labels[word]} (own head)" if is_loop else labels[word], mark if word in marked else "")
        if head != NO_HEAD:
            arcs.append(Arc(None if head == 0 or is_loop else head - 1, word, label))
    return arcs


def _further_arcs(corpus: Corpus, sentence: int) -> list[Arc]:
    """Return the enhanced arcs whose heads are not those of the basic tree."""
    heads = _heads(corpus, sentence)
    return [
        Arc(head - 1 if head else None, word, Label(label))
        for word, deps in enumerate(corpus.strings(sentence, Column.DEPS))
        for head, label in arcs_in(deps)
        if head not in (heads[word], word + 1) and head <= len(heads)
    ]


def _draw(system: Corpus, gold: Corpus, sentence: int, wrong: set[int], with_gold: bool, pen: Pen) -> Any:
    below = [arc for arc in _arcs(gold, sentence, wrong, GOLD) if with_gold and arc.dependent in wrong]
    below += _further_arcs(system, sentence) if system is gold else []
    return pen.arcs(_tokens(system, gold, sentence), _arcs(system, sentence, wrong, WRONG), below)


def _figure(system: Corpus, gold: Corpus | None, with_gold: bool, cuts_subtypes: bool, sentence: int) -> Figure:
    reference = system if gold is None else gold
    heads = zip(_heads(system, sentence), _heads(reference, sentence), strict=True)
    wrong_heads = {word for word, (head, gold_head) in enumerate(heads) if head != gold_head}
    labels = [_values(side, sentence, Column.DEPREL) for side in (system, reference)]
    labels = [[label.partition(":")[0] for label in side] for side in labels] if cuts_subtypes else labels
    wrong_labels = _differing(*labels) - wrong_heads
    return Figure(
        number=sentence + 1,
        name=_name(system, sentence) or _name(reference, sentence),
        words=system.strings(sentence, Column.FORM),
        errors=None if gold is None else {"wrong head": len(wrong_heads), "wrong label": len(wrong_labels)},
        draw=partial(_draw, system, reference, sentence, wrong_heads | wrong_labels, with_gold),
    )


def dependency_figures(
    system: Corpus, gold: Corpus | None = None, with_gold: bool = True, cuts_subtypes: bool = False
) -> list[Figure]:
    """Return a figure for each sentence, compared with `gold` if it is given. Both must have the same words.

    With `with_gold`, the gold arcs that the system lacks are drawn below the words.
    """
    return [_figure(system, gold, with_gold, cuts_subtypes, sentence) for sentence in range(len(system))]
