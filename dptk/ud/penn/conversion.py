"""This module applies a table of rules to a tree, from the bottom up. It names no label of either scheme."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from dptk.corpus.constituents import Tree
from dptk.corpus.head_rules import ANY_PARENT, HeadRules, Search
from dptk.corpus.word import Word
from dptk.ud.penn.nodes import Node, prepared
from dptk.ud.penn.table import Rule, Table, read_table

_FIRST_MARK = 0x100  # a phrase's children are matched as the characters from this one on


def _run(rule: Rule, nodes: Sequence[Node]) -> slice | None:
    """Return the first run of some but not all of the nodes that the rule's patterns match."""
    parts = []
    for pattern, quantifier in rule.children:
        if fitting := "".join(chr(_FIRST_MARK + k) for k, node in enumerate(nodes) if pattern.fits(node)):
            parts.append(f"[{fitting}]{quantifier}")
        elif quantifier in ("", "+"):
            return None
    marks = "".join(map(chr, range(_FIRST_MARK, _FIRST_MARK + len(nodes))))
    for match in re.finditer("".join(parts), marks):
        if 1 < len(match[0]) < len(nodes) and rule.holds(nodes[match.end() - 1]):
            return slice(*match.span())
    return None


def _attach(leaf: Node, head: Node, relation: str) -> None:
    leaf.relation = relation
    head.dependents.append(leaf)


def _convert_phrase(table: Table, phrase: Node) -> None:
    children = phrase.children
    phrase.head = children[0]
    for rule in table.rules_for("[heads]", phrase.category) if len(children) > 1 else ():
        if head := next(filter(rule.fits, children[:: -1 if rule.result[0] == "last" else 1]), None):
            phrase.head = head
            break
    phrase.top, arcs = phrase.head.top, []
    for child in (child for child in children if child is not phrase.head):
        rules = table.rules_for("[relations]", phrase.category, child.category)
        arcs.append((child, next((rule.result for rule in rules if rule.fits(child)), ["_"])))
    for number, (child, (relation, *further)) in enumerate(arcs):
        head = phrase.top
        if further[:1] == ["of-next"]:
            head = next((later.top for later, result in arcs[number:] if result[0] == further[1]), head)
        if further[:1] == ["raising"]:
            for leaf in [leaf for leaf in child.top.dependents if leaf.relation.partition(":")[0] == further[1]]:
                child.top.dependents.remove(leaf)
                _attach(leaf, head, further[2])
        _attach(child.top, head, relation)


def _add_groups(table: Table, phrase: Node, may_nest: bool = True) -> None:
    for rule in table.rules_for("[groups]", phrase.category):
        while len(phrase.children) > 2 and (run := _run(rule, phrase.children)):
            group = Node(rule.result[0], children=phrase.children[run], parent=phrase)
            if may_nest:
                _add_groups(table, group, may_nest=False)
            _convert_phrase(table, group)
            phrase.children[run] = [group]


def _join_fixed(table: Table, leaves: Sequence[Node]) -> None:
    """Make the first word of each fixed expression the head of the others, if no other word depends on them."""
    heads = {dependent: leaf for leaf in leaves for dependent in leaf.dependents}
    for rule in table.rules["[fixed]"]:
        opening = rule.children[0][0]
        for start in (k for k, leaf in enumerate(leaves) if leaf.text in opening.words):
            run = leaves[start : start + len(rule.children)]
            if len(run) < len(rule.children) or not all(
                own.fits(leaf) for (own, _), leaf in zip(rule.children, run, strict=True)
            ):
                continue
            if not rule.holds(run[-1]) or any(leaf not in heads or {*leaf.dependents} - {*run} for leaf in run):
                continue
            outside = next(heads[leaf] for leaf in reversed(run) if heads[leaf] not in run)
            relation = rule.result[1] if rule.result[1:] else run[-1].relation
            for leaf in run:
                heads[leaf].dependents.remove(leaf)
            for leaf in run:
                heads[leaf] = outside if leaf is run[0] else run[0]
                _attach(leaf, heads[leaf], relation if leaf is run[0] else rule.result[0])


def universal_dependencies(table: Table, tree: Tree) -> list[Word]:
    top, leaves = prepared(tree, table.classes.get("@movable", ()))
    if not leaves:
        return []
    for phrase in (node for node in top.bottom_up() if node.children):
        _add_groups(table, phrase)
        _convert_phrase(table, phrase)
    _join_fixed(table, leaves)
    top.top.relation, words = min(table.classes.get("@root", "_")), []
    heads = {dependent: leaf.position for leaf in leaves for dependent in leaf.dependents}
    for leaf in leaves:
        assert leaf.word and leaf.parent
        rules = table.rules_for("[tags]", leaf.parent.category, leaf.category)
        leaf.word.universal_tag = next((rule.result[0] for rule in rules if rule.fits(leaf)), "_")
        leaf.word.head, leaf.word.label = heads.get(leaf, 0), leaf.relation
        words.append(leaf.word)
    return words


def load_rules(path: str) -> HeadRules:
    """Return the conversion. The systems that only need each phrase's head child get the rules without conditions."""
    table, searches = read_table(path), defaultdict(list)
    for rule in table.rules["[heads]"]:
        if not (rule.conditions or (child := rule.children[0][0]).functions or child.words):
            for parent in rule.parent.categories or [ANY_PARENT]:
                searches[parent].append(Search(rule.result[0] == "last", child.categories))
    return HeadRules(dict(searches), conversion=partial(universal_dependencies, table))
