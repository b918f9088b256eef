"""This module reads a table of conversion rules. The head of `english.rules` explains the notation."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dptk.files.source import setting_lines
from dptk.runtime.errors import ConfigError, suggest
from dptk.ud.penn.nodes import Node

ANY = "_"
_PATTERN = re.compile(r"(?P<categories>-[LR]RB-|[^=]+?)?(?:-(?P<functions>[A-Z|]+))?(?:=(?P<words>.+))?")


class Pattern(NamedTuple):
    """An empty set allows anything."""

    categories: frozenset[str]
    functions: frozenset[str]
    words: frozenset[str]

    def fits(self, node: Node) -> bool:
        return (
            (not self.categories or node.category in self.categories)
            and (not self.functions or not self.functions.isdisjoint(node.functions))
            and (not self.words or node.top.text in self.words)
        )


def _sisters(node: Node) -> tuple[Sequence[Node], Sequence[Node]]:
    children = node.parent.children if node.parent else [node]
    return children[: (place := children.index(node))], children[place + 1 :]


def _clause(node: Node) -> Sequence[Node]:
    """Return the children of the nearest phrase above that is not of the parent's category."""
    return next((own.children for own in node.ancestors() if node.parent and own.category != node.parent.category), ())


def _as_relations(leaves: Iterable[Node]) -> Iterable[Node]:
    return (Node(leaf.relation, text=leaf.text) for leaf in leaves)


def _head(node: Node) -> Sequence[Node]:
    return [node.parent.head] if node.parent and node.parent.head else []


# Each condition asks whether a pattern fits any of these nodes.
_PLACES: Mapping[str, Callable[[Node], Iterable[Node]]] = {
    "self": lambda node: [node],
    "word": lambda node: [node.top],
    "has": lambda node: node.children,
    "starts": lambda node: node.children[:1],
    "left": lambda node: _sisters(node)[0],
    "right": lambda node: _sisters(node)[1],
    "sister": lambda node: [own for side in _sisters(node) for own in side],
    "previous": lambda node: _sisters(node)[0][-1:],
    "next": lambda node: _sisters(node)[1][:1],
    "head": _head,
    "headword": lambda node: [own.top for own in _head(node)],
    "before": lambda node: [own for own in _head(node) if own in _sisters(node)[1]],
    "after": lambda node: [own for own in _head(node) if own in _sisters(node)[0]],
    "above": lambda node: list(node.ancestors())[1:2],
    "clause": _clause,
    "as": lambda node: _as_relations([node.top]),
    "with": lambda node: _as_relations(node.top.dependents),
    "headwith": lambda node: _as_relations(leaf for own in _head(node) for leaf in own.top.dependents),
}


class Rule(NamedTuple):
    parent: Pattern
    children: Sequence[tuple[Pattern, str]]  # each with its quantifier; only a group has several
    conditions: Sequence[tuple[bool, Callable[[Node], Iterable[Node]], Pattern]]
    result: Sequence[str]

    def fits(self, node: Node) -> bool:
        return self.children[0][0].fits(node) and self.holds(node)

    def holds(self, node: Node) -> bool:
        return (node.parent is None or self.parent.fits(node.parent)) and all(
            is_wanted == any(map(pattern.fits, place(node))) for is_wanted, place, pattern in self.conditions
        )


@dataclass
class Table:
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    rules: dict[str, list[Rule]] = field(default_factory=lambda: defaultdict(list))  # by section
    _chosen: dict[tuple[str, str, str], list[Rule]] = field(default_factory=dict)

    def rules_for(self, section: str, parent: str, child: str = "") -> list[Rule]:
        """Return the section's rules that may apply under this category, and to that one if it is given."""
        if (key := (section, parent, child)) not in self._chosen:
            self._chosen[key] = [
                rule
                for rule in self.rules[section]
                if parent in (rule.parent.categories or [parent])
                and (not child or child in (rule.children[0][0].categories or [child]))
            ]
        return self._chosen[key]

    def _names(self, text: str | None) -> frozenset[str]:
        names = [] if text in (None, ANY) else str(text).split("|")
        if unknown := [name for name in names if name[:1] == "@" and name not in self.classes]:
            raise ValueError(f"unknown class '{unknown[0]}'; define it before this line")
        return frozenset(member for name in names for member in self.classes.get(name, [name]))

    def _pattern(self, text: str) -> Pattern:
        if not (text and (match := _PATTERN.fullmatch(text))):
            raise ValueError(f"'{text}' is not a pattern; write one such as NP-SBJ or VB=be")
        return Pattern(*map(self._names, match.groups()))

    def add(self, section: str, fields: Sequence[str]) -> None:
        if fields[0].startswith("@") and fields[1:2] == ["="]:
            self.classes[fields[0]] = self.classes.get(fields[0], frozenset()) | self._names("|".join(fields[2:]))
            return
        if "->" not in fields[2:-1]:
            raise ValueError("this is no rule; write PARENT CHILD [if CONDITION...] -> RESULT")
        before, result = fields[1 : fields.index("->")], fields[fields.index("->") + 1 :]
        children, conditions = (
            (before[: before.index("if")], before[before.index("if") + 1 :]) if "if" in before else (before, [])
        )
        tests = []
        for place, _, pattern in (condition.partition(":") for condition in conditions):
            if place.lstrip("!") not in _PLACES:
                raise ValueError(f"unknown condition '{place}'; {suggest(place, _PLACES)}")
            tests.append((place[0] != "!", _PLACES[place.lstrip("!")], self._pattern(pattern or ANY)))
        parts = [(text[:-1], text[-1]) if len(text) > 1 and text[-1] in "?*+" else (text, "") for text in children]
        patterns = [(self._pattern(text), quantifier) for text, quantifier in parts]
        if not patterns:
            raise ValueError("the rule has no child; name one after its parent")
        self.rules[section].append(Rule(self._pattern(fields[0]), patterns, tests, result))


SECTIONS = "[classes]", "[groups]", "[heads]", "[relations]", "[fixed]", "[tags]"


def read_table(path: str) -> Table:
    table, section = Table(), SECTIONS[0]
    for where, fields in setting_lines(path):
        try:
            if fields[0] in SECTIONS:
                section = fields[0]
            else:
                table.add(section, fields[: fields.index("##")] if "##" in fields else fields)
        except ValueError as error:
            raise ConfigError(str(error), where) from None
    return table
