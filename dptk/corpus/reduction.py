"""This module encodes a phrase tree as a dependency tree, and decodes any dependency tree as a phrase tree.

The encoding is that of Fernández-González and Martins (2015). The phrases that a word heads form its *spine*, and those
with several children are its *levels*, counted upwards. A word's label, such as `S+VP#1@NP`, has three parts:

- `S+VP` is the phrase in which the word joins its head, after any phrases above that one which have it as only child;
- `#1` is the number of levels between that phrase and the one of the previous dependent on the same side;
- `@NP` lists the phrases that hold the word alone, and is left out if there are none.

Function tags stay in the phrases' labels, or else a fourth part such as `@@SBJ` has those of the word's highest phrase.
"""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal
from urllib.parse import unquote

from dptk.corpus.constituents import TOP, Tree, split_label, with_top
from dptk.corpus.head_rules import ROOT_LABEL, HeadRules, category_of
from dptk.corpus.word import Word

ALONE = "@"
_SPECIAL = re.compile(r"[%+#@\s]")
_LABEL = re.compile(r"([^#@]*)(?:#([0-9]{1,4}))?[^@]*(?:@([^@]*))?(?:@@?(.*))?", re.DOTALL)

Chain = tuple[str, ...]  # labels from the bottom up. An empty chain is a top with several children
_Parts = tuple[Chain, int, Chain, str]  # of a label


def _chain_text(chain: Sequence[str]) -> str:
    return "+".join(
        _SPECIAL.sub(lambda m: "".join(f"%{b:02X}" for b in m[0].encode()), name) or "%" for name in chain[::-1]
    )


def _chain(text: str | None) -> Chain:
    return tuple("" if name == "%" else unquote(name) for name in text.split("+"))[::-1] if text else ()


def encode(tree: Tree, rules: HeadRules, functions: Literal["kept", "highest", "none"] = "kept") -> list[Word]:
    """Return the words of a tree that has no traces or empty phrases, with their heads and labels."""
    words: list[Word] = []
    spines: list[list[tuple[list[str], list[int]]]] = []  # [word][level]: its chain and dependents; level 0 has none
    top = with_top(tree)

    def attach(node: Tree, heads: list[int]) -> int:
        if node.word is not None:
            words.append(Word(node.word, node.label, node.line, 0, ROOT_LABEL))
            spines.append([([], [])])
            return len(words) - 1
        head = heads[0]
        if len(heads) > 1:
            head = heads.pop(rules.head_child(category_of(node.label), [category_of(c.label) for c in node.children]))
            spines[head].append(([], heads))
        spines[head][-1][0].extend([node.label] * (node is not top))
        return head

    top.fold(attach)
    highest = [spine[-1][0][-1] if spine[-1][0] else "" for spine in spines]
    for chain, _ in (level for spine in spines for level in spine) if functions != "kept" else ():
        chain[:] = [split_label(label)[0] for label in chain]
    for head, spine in enumerate(spines):
        previous = {False: 1, True: 1}
        for level, (chain, dependents) in enumerate(spine):
            for _, other in sorted((abs(other - head), other) for other in dependents):
                words[other].head = head + 1
                words[other].label = f"{_chain_text(chain)}#{level - previous[other > head]}"
                previous[other > head] = level
    for word, spine, label in zip(words, spines, highest, strict=True):
        tags = [tag for tag in re.split("[-=]", label) if tag in split_label(label)[1]] * (functions == "highest")
        word.label += ALONE + _chain_text(spine[0][0]) if spine[0][0] else ""
        word.label += 2 * ALONE + _chain_text(["-".join(tags)]) if tags else ""
    return words


def arc_part(label: str) -> str:
    return label.partition(ALONE)[0]


@lru_cache(maxsize=1 << 14)
def _parts(label: str) -> _Parts:
    phrase, step, alone, functions = _LABEL.fullmatch(label).groups()  # type: ignore[union-attr]  # it matches anything
    return _chain(phrase), int(step or 0), _chain(alone), unquote(functions or "")


@dataclass(slots=True)
class _Group:
    """These dependents on one side of a head claim the same level. The one nearest the head names the phrase."""

    level: int
    chain: Chain
    trees: list[Tree]  # from the head outwards


def _groups(dependents: list[int], parts: Sequence[_Parts], built: list[list[Tree]], outwards: int) -> list[_Group]:
    groups: list[_Group] = []
    level = 1
    for word in dependents:
        chain, step, _, _ = parts[word - 1]
        for tree in built[word][::outwards]:
            level += step
            if groups and not step:
                groups[-1].trees.append(tree)
            else:
                groups.append(_Group(level, chain, [tree]))
    return groups


def _levels(lefts: list[_Group], rights: list[_Group]) -> list[tuple[_Group | None, _Group | None]]:
    """Interleave the two sides' groups. Two of the same phrase merge, unless the levels agree without that."""
    levels: list[tuple[_Group | None, _Group | None]] = []
    while lefts and rights:
        left = lefts[0]
        right = rights[0]
        level = len(levels) + 1
        if left.chain[:1] == right.chain[:1] and (left.level == right.level or min(left.level, right.level) != level):
            levels.append((lefts.pop(0), rights.pop(0)))
            continue
        left_waits = any(group.chain[:1] == left.chain[:1] for group in rights[1:])
        if left.level < right.level or (left.level == right.level and not left_waits):
            levels.append((lefts.pop(0), None))
        else:
            levels.append((None, rights.pop(0)))
    for group in lefts or rights:
        levels.append((group, None) if lefts else (None, group))
    return levels


def _under(chain: Chain, children: list[Tree]) -> list[Tree]:
    for label in chain:
        children = [Tree(label, children)]
    return children


def decode(leaves: Sequence[Tree], heads: Sequence[int], labels: Sequence[str]) -> Tree:
    """Return a tree over exactly these leaves, whatever the labels. The heads must form a projective tree or trees."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        dependents[head].append(word)
    order = [*dependents[0]]
    for word in order:
        order += dependents[word]
    built: list[list[Tree]] = [[]] * len(dependents)  # one tree for each word, unless it claims to be the top
    parts = list(map(_parts, labels))
    for word in reversed(order):
        _, _, alone, functions = parts[word - 1]
        children = _under(alone, [leaves[word - 1]]) if alone else [leaves[word - 1]]
        if own := dependents[word]:
            split = bisect(own, word)
            lefts = _groups(own[split - 1 :: -1], parts, built, -1) if split else []
            rights = _groups(own[split:], parts, built, 1) if split < len(own) else []
            for left, right in _levels(lefts, rights):
                if left:
                    chain, children = left.chain, left.trees[::-1] + children
                if right:
                    chain, children = right.chain, children + right.trees
                children = _under(chain, children)
        if functions and len(children) == 1 and children[0].word is None:
            children[0].label += f"-{functions}"
        built[word] = children
    return Tree(TOP, [tree for word in dependents[0] for tree in built[word]])
