"""This module rewrites the trees of other treebanks in the Penn Treebank's conventions.

Afterwards each leaf has a tag and one word, and each unspoken leaf has the tag `-NONE-`.
"""

import re
from dataclasses import dataclass

from dptk.corpus.constituents import TOP_LABELS, TRACE, Tree
from dptk.corpus.head_rules import HeadRules, dependencies
from dptk.formats.lines import most
from dptk.formats.words import Sentence
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError

# A tree with none of these, no childless node and no space in a leaf needs no rewriting.
SIGNS = re.compile(r"##|[ \t]0=|\((?:ID|CODE|METADATA|IP-MAT|IP-SUB|CP-THT|CP-QUE|CP-REL)\b")
_HISTORICAL_CLAUSE = re.compile(r"(IP-MAT|IP-SUB|CP-THT|CP-QUE|CP-REL)\b")
_NOTES = frozenset({"CODE", "METADATA", "META", "COMMENT"})
_STARRED = re.compile(r"\*([^*\s]+\*)?(-[0-9]+)?")
_SPOKEN_SYMBOLS = re.compile(r"NUM|CD|PU|SYM|\W")  # under these tags, `0` and `*` are words
_FEATURES = re.compile(r"(.+?)##(.*)##(.*)")
_NUMBERED_WORD = re.compile(r"([0-9]+)=.+")
_CATEGORY = re.compile(r"[A-Z][A-Z0-9=|$-]*")
_TRANSFORMED = re.compile(r".*[\^~+>/@].*")  # a transform may leave a phrase empty


@dataclass(slots=True, eq=False, repr=False)
class NotedTree(Tree):
    """This node keeps what a dialect writes beside the tree: a top's sentence ID, or a leaf's lemma and features."""

    name: str = ""
    lemma: str = "_"
    features: str = "_"


def sentence_of(tree: Tree, rules: HeadRules) -> Sentence:
    """Return the tree as dependencies, with the ID, lemmas and features that it has."""
    words = dependencies(tree, rules)
    if not isinstance(tree, NotedTree):
        return Sentence(words)
    spoken = (leaf for leaf in tree.leaves() if leaf.label != TRACE)
    analyses = [(leaf.lemma, leaf.features) if isinstance(leaf, NotedTree) else ("_", "_") for leaf in spoken]
    return Sentence(words, f"# sent_id = {tree.name}\n" if tree.name else "", analyses)


def untagged(word: str) -> str:
    return f"'{word[:40]}' is not in a leaf; write each word as (TAG word), and balance the brackets"


def _noted(tree: Tree, name: str = "") -> Tree:
    return tree if isinstance(tree, NotedTree) else NotedTree(tree.label, tree.children, tree.word, tree.line, name)


def _trace(node: Tree, text: str) -> Tree:
    leaf = Tree(TRACE, (), text, node.line)
    return leaf if node.label == TRACE else Tree(node.label, [leaf], None, node.line)


def _is_unspoken(tag: str, word: str) -> bool:
    return bool(word == "0" or _STARRED.fullmatch(word)) and not _SPOKEN_SYMBOLS.match(tag)


def _is_childless(node: Tree) -> bool:
    return node.word is None and not node.children and node.label not in TOP_LABELS


def _without_features(node: Tree, children: list[Tree]) -> Tree:
    """Take SPMRL's `##lem=owl|num=pl##` out of a label."""
    if not (match := _FEATURES.fullmatch(node.label)):
        return node if node.word is not None else node.with_children(children)
    items = [item for item in match[2].split("|") if item not in ("", "_")]
    lemmas = [item for item in items if item.startswith(("lem=", "lemma="))]
    lemma = lemmas[0].partition("=")[2] if lemmas else ""
    features = "|".join(item for item in items if item not in lemmas)
    return NotedTree(match[1] + match[3], children, node.word, node.line, "", lemma or "_", features or "_")


def _with_unbracketed_words(node: Tree, children: list[Tree]) -> Tree:
    """Turn `(NN (owl))` into a leaf. Since `(NNP (New York))` was read as a leaf, its word starts with that "tag"."""
    if len(children) != 1 or children[0] is not node.children[0] or children[0].children:
        return node.with_children(children) if children else node
    word = " ".join(filter(None, (children[0].label, children[0].word)))
    return _trace(node, word) if _is_unspoken(node.label, word) else Tree(node.label, (), word, node.line)


def _with_lemmas(node: Tree, children: list[Tree]) -> Tree:
    if node.word is None:
        return node.with_children(children)
    word, _, lemma = node.word.partition(" ")
    return NotedTree(node.label, (), word, node.line, lemma=lemma) if lemma else _trace(node, word)


def _with_traces(node: Tree, children: list[Tree]) -> Tree:
    """Mark the editors' notes and the empty categories of a Penn historical corpus as unspoken."""
    if node.label in _NOTES:
        return _trace(node, node.word or "_".join(word for child in children for word in child.words()) or "*")
    if node.word is None:
        return node.with_children(children)
    return _trace(node, node.word) if _is_unspoken(node.label, node.word) else node


class Dialect:
    """A dialect learns how one file writes its trees, and rewrites them."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._is_historical = self._has_bracketed_words = self._has_lemmas = self._has_plain_tree = False
        self._note_lines: list[int] = []
        self._empty_phrases: list[Tree] = []

    def standard(self, tree: Tree, is_unusual: bool) -> Tree | None:
        """Return the tree in the Penn Treebank's conventions, or None if it is only an editor's note."""
        if not (is_unusual or self._is_historical or self._has_bracketed_words):
            self._has_plain_tree = True
            return tree
        self._refuse_numbered_words(tree)
        if any("##" in node.label for node in tree.nodes()):
            tree = _noted(tree.fold(_without_features))
        if self._brackets_its_words(tree):
            return tree.fold(_with_unbracketed_words)
        self._is_historical = self._is_historical or self._looks_historical(tree)
        rewritten = self._historical(tree) if self._is_historical else tree
        return rewritten and self._with_one_word_in_each_leaf(rewritten)

    def report(self) -> None:
        if lines := self._note_lines:
            log.info(f"{self._name}:{lines[0]}: left out {counted(len(lines), 'tree')} with only CODE or METADATA")
        if nodes := self._empty_phrases:
            found = f"{counted(len(nodes), 'phrase')} with no words, such as ({nodes[0].label})"
            log.warning(f"{self._name}:{nodes[0].line}: {found}; if that is a word, write it as (TAG word)")

    def _fault(self, cause: str, node: Tree) -> DataError:
        return DataError(cause, f"{self._name}:{node.line}")

    def _refuse_numbered_words(self, tree: Tree) -> None:
        matches = [_NUMBERED_WORD.fullmatch(leaf.word or "") for leaf in tree.leaves()]
        numbers = {match[1] for match in matches if match}
        if matches and numbers == set(map(str, range(len(matches)))):
            cause = "this is discbracket, whose phrases may be discontinuous, and dptk does not read it"
            raise self._fault(f"{cause}; convert it to continuous trees or to CoNLL-U", tree)

    def _brackets_its_words(self, tree: Tree) -> bool:
        ends = [(node, child) for node in tree.nodes() for child in node.children if not child.children]
        if not ends or not all(len(parent.children) == 1 and parent.label for parent, _ in ends):
            return False
        are_words = most(_is_childless(end) and not _TRANSFORMED.fullmatch(end.label) for _, end in ends)
        is_mixed = any(_is_childless(end) and end.label.islower() for _, end in ends) and most(
            _is_childless(end) or not end.label.isupper() for _, end in ends
        )
        self._has_bracketed_words |= (are_words or is_mixed) and not self._has_plain_tree
        return self._has_bracketed_words

    @staticmethod
    def _looks_historical(tree: Tree) -> bool:
        has_margin = not tree.label and any(child.label in ("ID", *_NOTES) for child in tree.children)
        return has_margin or any(_HISTORICAL_CLAUSE.match(node.label) for node in tree.nodes())

    def _historical(self, tree: Tree) -> Tree | None:
        names = [child for child in tree.children if child.label == "ID" and child.word]
        rest = [child for child in tree.children if not any(child is name for name in names)]
        if tree.label in _NOTES or (tree.children and all(child.label in _NOTES for child in rest)):
            self._note_lines.append(tree.line)
            return None
        return _noted(tree.with_children(rest).fold(_with_traces), (names[0].word or "") if names else "")

    def _with_one_word_in_each_leaf(self, tree: Tree) -> Tree:
        for node in tree.nodes():
            if node is not tree and _is_childless(node) and not _TRANSFORMED.fullmatch(node.label):
                if not _CATEGORY.fullmatch(node.label):
                    raise self._fault(untagged(node.label), node)
                self._empty_phrases.append(node)
        leaves = [leaf for leaf in tree.leaves() if leaf.label != TRACE and not _STARRED.fullmatch(leaf.word or "")]
        items = [(leaf.word or "").casefold().split(" ") for leaf in leaves]
        if not (spaced := [leaf for leaf, own in zip(leaves, items, strict=True) if len(own) > 1]):
            self._has_plain_tree = self._has_plain_tree or bool(leaves)
            return tree
        # `(nc owls owl)` has a word and its lemma, but `(NP the owl)` has words without tags.
        are_pairs = all(len(own) == 2 for own in items)
        are_alike = 2 * sum(own[0][0] == own[-1][0] for own in items) >= len(items)
        if not (are_pairs and (self._has_lemmas or (are_alike and not self._has_plain_tree))):
            raise self._fault(untagged((spaced[0].word or "").split(" ")[1]), spaced[0])
        self._has_lemmas = True
        return _noted(tree.fold(_with_lemmas))
