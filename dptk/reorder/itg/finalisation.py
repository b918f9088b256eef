"""This module turns a Penn Treebank tree into a head-final one (Section 2 of Hayashi et al. 2013).

docs/systems/reordering.md states the scheme.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dptk.corpus.constituents import Tree, split_label, with_top, without_traces
from dptk.corpus.head_rules import HeadRules
from dptk.reorder.itg import articles, particles
from dptk.reorder.itg.trees import FinalTree, Node

_JOINERS = frozenset({"CC", "CONJP", ":", "HYPH"})  # what they join keeps its order
_CLOSERS = {"``": "''", "-LRB-": "-RRB-"}


class _Part(NamedTuple):
    """A part is a finished subtree, with what its parent needs to know about it."""

    nodes: list[Node]
    category: str
    functions: frozenset[str] = frozenset()
    has_article: bool = False  # at its front in English
    as_article: str = ""  # for a word that is an article: its record


def _joined(label: str, left: _Part, right: _Part, swap: bool = False) -> _Part:
    """Join two parts, given in English order, into a phrase, and reverse them if `swap` is set."""
    nodes = right.nodes + left.nodes if swap else left.nodes + right.nodes
    return _Part([*nodes, Node(label, is_reversed=swap)], label, has_article=left.has_article)


def _takes(article: _Part, part: _Part) -> bool:
    return bool(article.as_article) and not part.has_article


def _with_article(article: _Part, part: _Part) -> _Part:
    top = part.nodes[-1]._replace(article=article.as_article)
    return part._replace(nodes=[*part.nodes[:-1], top], has_article=True, as_article="")


def _after(label: str, earlier: Sequence[_Part], part: _Part) -> _Part:
    """Attach what precedes a head, from the inside out."""
    for other in reversed(earlier):
        part = _with_article(other, part) if _takes(other, part) else _joined(label, other, part)
    return part


def _articles_attached(parts: Sequence[_Part]) -> list[_Part]:
    """Return the parts with each article attached to the part just after it."""
    backwards: list[_Part] = []
    for part in reversed(parts):
        if backwards and _takes(part, backwards[-1]):
            backwards[-1] = _with_article(part, backwards[-1])
        else:
            backwards.append(part)
    return backwards[::-1]


def _with_particle(part: _Part, particle: str) -> _Part:
    tag = particles.TAGS[particle]
    return _joined(part.category, part, _Part([Node(tag, particle)], tag))


def _with_particles(label: str, parts: Sequence[_Part], head: int, is_main: bool) -> list[_Part]:
    """Return the parts with a particle after each subject and object.

    Where there are no function tags, the subject is the last bare NP before a clause's VP.
    """
    bare = [k for k, part in enumerate(parts) if part.category == "NP" and part.functions <= {"OBJ"}]
    subjects = [k for k, part in enumerate(parts) if "SBJ" in part.functions and k != head]
    if not subjects and (label, parts[head].category) == ("S", "VP"):
        subjects = [k for k in bare if k < head][-1:]
    objects = [k for k in bare if k > head] if label == "VP" and parts[head].category != "VP" else []
    marks = dict.fromkeys(objects, particles.OBJECT)
    marks |= dict.fromkeys(subjects, particles.TOPIC if is_main else particles.SUBJECT)
    return [_with_particle(part, marks[k]) if k in marks else part for k, part in enumerate(parts)]


def _main_clauses(top: Tree) -> set[int]:
    """Return the `id`s of the highest phrase that branches and, if it is a coordination, of its children."""
    while len(top.children) == 1:
        top = top.children[0]
    is_coordination = any(child.label in _JOINERS for child in top.children[1:-1])
    return {id(top), *(id(child) for child in top.children if is_coordination)}


@dataclass(frozen=True)
class HeadFinaliser:
    rules: HeadRules
    keep_articles: bool = False

    def __call__(self, tree: Tree) -> FinalTree:
        top = with_top(without_traces(tree))
        if not (leaves := top.leaves()):
            return []
        opening = next((leaf for leaf in leaves if articles.is_spoken(leaf.word or "")), None)
        main_clauses = _main_clauses(top)

        def finalise(node: Tree, parts: list[_Part]) -> _Part:
            if node.word is not None:
                return self._leaf(node.word, node.label, node is opening)
            category, functions = split_label(node.label)
            category, is_main = category.partition("|")[0], id(node) in main_clauses
            if len(parts) > 1:  # a unary phrase leaves no node
                parts = [self._phrase(category, self._enclosed(category, parts, is_main), is_main)]
            return _Part(parts[0].nodes, category, functions, parts[0].has_article)

        return top.fold(finalise).nodes

    def _leaf(self, word: str, tag: str, opens_sentence: bool) -> _Part:
        is_removable = articles.is_article(word, tag) and not self.keep_articles
        record = articles.record_of(word, opens_sentence) if is_removable else ""
        return _Part([Node(tag, particles.protected(word))], tag, as_article=record)

    def _enclosed(self, label: str, parts: Sequence[_Part], is_main: bool) -> list[_Part]:
        """Make one part of each pair of quotation marks or brackets and what is between, so that they move together."""
        grouped: list[_Part] = []
        openers: list[int] = []
        for part in parts:
            grouped.append(part)
            if part.category in _CLOSERS:
                openers.append(len(grouped) - 1)
            elif openers and part.category == _CLOSERS[grouped[openers[-1]].category]:
                start = openers.pop()
                grouped[start:] = [self._phrase(label, grouped[start:], is_main)]
        return grouped

    def _head(self, label: str, parts: Sequence[_Part]) -> int:
        candidates = [k for k, part in enumerate(parts) if not part.as_article or k == len(parts) - 1]
        return candidates[self.rules.head_child(label, [parts[k].category for k in candidates])]

    def _core(self, parts: Sequence[_Part], head: int, end: int) -> tuple[int, int]:
        """Return the first and last of the parts that act as the head: the head itself, or the conjuncts around it."""
        joiners = [k for k in range(1, end - 1) if parts[k].category in _JOINERS]
        if not joiners:
            return head, head
        later = range(joiners[-1] + 1, end)
        last = next((k for k in later if parts[k].category == parts[head].category), later[0])
        return min(head, joiners[0] - 1), max(head, last)

    def _phrase(self, label: str, parts: Sequence[_Part], is_main: bool) -> _Part:
        """Binarise from the head outwards: first what follows it, which is swapped, then what precedes it."""
        head = self._head(label, parts)
        category, functions = parts[head].category, parts[head].functions
        parts = [*parts[: head + 1], *_articles_attached(parts[head + 1 :])]
        end = len(parts)
        while end > head + 1 and parts[end - 1].category in self.rules.punctuation:
            end -= 1
        first, last = self._core(parts, head, end)
        parts = _with_particles(label, parts, head, is_main)
        phrase = _after(label, parts[first:last], parts[last])
        for part in parts[last + 1 : end]:
            phrase = _joined(label, phrase, part, swap=True)
        phrase = _after(label, parts[:first], phrase)
        for part in parts[end:]:
            phrase = _joined(label, phrase, part)
        return _Part(phrase.nodes, category, functions, phrase.has_article)
