"""This module compiles feature templates over the parts of a tree, so that each word is hashed once for a template.

A feature's hash is the XOR of a value for each of its words and one for its shape (directions and distances).
A sentence has thousands of parts but few words, so its words' values are tabled, and a part costs a few XORs.
"""

import hashlib
from collections.abc import Collection, Iterable
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import model_validator

from dptk.corpus.corpus import Column, Corpus
from dptk.features.attributes import TokenTable
from dptk.features.config import FeatureConfig
from dptk.features.items import Items, feats_items
from dptk.features.language import Atom, Slots, Template, attributes_of
from dptk.graph.parts import ARC, GRAND_SIBLING, GRANDCHILD, SIBLING, TRI_SIBLING, VALENCY
from dptk.runtime.arrays import Hashes, Ints, Rows

# A shape is a number with these fields: name -> (lowest bit, bits). A valency part has no distance.
SHAPE_FIELDS = {
    **{"dir": (0, 1), "dist": (1, 3), "s.dist": (4, 3), "g.dir": (7, 1), "valency": (1, 3)},
    **{"guide": (8, 1), "guide2": (9, 1)},
}
_SHAPES = 1 << max(shift + bits for shift, bits in SHAPE_FIELDS.values())
SLOTS = Slots(words=("h", "d", "s", "s2", "g", "b"), numbers=(*SHAPE_FIELDS, "h.feat", "d.feat"))

# Templates are grouped by what they read beside the head and the dependent. The first groups are kinds of part.
BETWEEN, HEAD_ITEM, DEPENDENT_ITEM, ITEM_PAIR = range(VALENCY + 1, VALENCY + 5)
_GROUPS = {
    (): ARC,
    ("s",): SIBLING,
    ("g",): GRANDCHILD,
    ("g", "s"): GRAND_SIBLING,
    ("s2",): TRI_SIBLING,
    ("s", "s2"): TRI_SIBLING,
    ("valency",): VALENCY,
    ("b",): BETWEEN,
    ("h.feat",): HEAD_ITEM,
    ("d.feat",): DEPENDENT_ITEM,
    ("d.feat", "h.feat"): ITEM_PAIR,
}
_ROLES = {"h": 0, "d": 1, "s": 2, "b": 2, "s2": 3, "g": 3}
_OWNERS = {**dict.fromkeys(["h", "d", "dir", "dist", "guide", "guide2"]), "s.dist": "s", "g.dir": "g"}


def _group(template: Template) -> int | None:
    owners = {_OWNERS.get(atom.slot, atom.slot) for atom in template}
    return _GROUPS.get(tuple(sorted(filter(None, owners))))


class PartFeatures(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    @model_validator(mode="after")
    def _check_groups(self) -> "PartFeatures":
        for template in self.all_templates:
            if _group(self.slots.resolve([template], list(Column))[0]) is None:
                raise ValueError(f"no part has all the slots of '{template}'; split it")
        return self


class PartProgram(NamedTuple):
    group_starts: Ints  # [group]: its first template
    atoms: Ints  # [word atom]: its role, token-table column and template
    salts: Hashes  # [word atom]
    item_salts: Hashes  # [is it the dependent's, template]; 0 where the template reads no item
    shapes: Rows  # [shape, template]


class Words(NamedTuple):
    """This tuple holds a batch of sentences in the form that templates read."""

    tokens: Hashes
    bounds: Ints
    items: Items


def _random_bytes(template: Template, purpose: str, size: int) -> bytes:
    name = " & ".join(sorted(atom.stable_name for atom in template))
    return hashlib.shake_128(f"{name} | {purpose}".encode()).digest(size)


def _salt(template: Template, atom: Atom) -> int:
    return int.from_bytes(_random_bytes(template, atom.stable_name, 8), "little") | 1 if atom in template else 0


def _shape_values(template: Template) -> Rows:
    values = np.repeat(np.frombuffer(_random_bytes(template, "bias", 4), "<u4"), _SHAPES)
    for name, (shift, bits) in SHAPE_FIELDS.items():
        if Atom(name) in template:
            table = np.frombuffer(_random_bytes(template, name, 4 << bits), "<u4")
            values ^= table[np.arange(_SHAPES) >> shift & (1 << bits) - 1]
    return values


class PartTemplates:
    """This class compiles the templates of the given kinds of part, and leaves out any others in the config."""

    def __init__(self, features: PartFeatures, filled: Collection[Column], kinds: Iterable[int]) -> None:
        groups = {*kinds, BETWEEN, *((HEAD_ITEM, DEPENDENT_ITEM, ITEM_PAIR) if Column.FEATS in filled else ())}
        resolved = features.slots.resolve(features.all_templates, filled)
        by_group = [[t for t in resolved if _group(t) == g and g in groups] for g in range(ITEM_PAIR + 1)]
        templates = [template for group in by_group for template in group]
        self.count = len(templates)
        self.tokens = TokenTable(attributes_of(templates))
        self.columns = self.tokens.columns | ({Column.FEATS} if any(by_group[HEAD_ITEM:]) else set())
        atoms = [
            (_ROLES[atom.slot], self.tokens.attributes.index(atom.attribute), index, _salt(template, atom))
            for index, template in enumerate(templates)
            for atom in template
            if atom.attribute
        ]
        self.program = PartProgram(
            group_starts=np.cumsum([0, *map(len, by_group)]).astype(np.int32),
            atoms=np.array([atom[:3] for atom in atoms], np.int32).reshape(-1, 3),
            salts=np.array([atom[3] for atom in atoms], np.uint64),
            item_salts=np.array([[_salt(t, Atom(s)) for t in templates] for s in ("h.feat", "d.feat")], np.uint64),
            shapes=np.array(list(map(_shape_values, templates)), np.uint32).reshape(-1, _SHAPES).T.copy(),
        )

    def words(self, corpus: Corpus) -> Words:
        return Words(self.tokens(corpus), corpus.bounds, feats_items(corpus))
