"""This module learns an inversion transduction grammar from head-final trees, and converts trees to actions."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
from pydantic import Field, NonNegativeInt

from dptk.config.schema import Section
from dptk.reorder.itg import particles
from dptk.reorder.itg.transitions import EMPTY_LIST, INSERT, NO_ARTICLE, REVERSED, SHIFT, STRAIGHT, Tables
from dptk.reorder.itg.trees import FinalTree, Node
from dptk.runtime.arrays import Ints, offsets_of
from dptk.transition.system import MOVES

Symbol = tuple[int, str]  # the move that takes it, and its name
_RESERVED = (INSERT, "idle"), (INSERT, "")  # IDLE_SYMBOL and NO_ARTICLE
_GLUE = STRAIGHT, "X"


class GrammarConfig(Section):
    lexicon_count: int = Field(
        10,
        ge=1,
        description="A word seen at least this many times in training can take only the tags that it was seen with.",
    )
    article_share: float = Field(
        0.01,
        ge=0,
        le=1,
        description="The parser may put an article before a phrase only if at least this share of the training phrases "
        "with its label had one.",
    )


class Rules(Section):
    """These fields are what a model file stores of a grammar. A symbol is named by its index in `symbols`."""

    symbols: list[Symbol]
    binary: list[tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt]]  # parent, left, right; the commonest first
    lexicon: dict[str, list[str]]  # the tags of the frequent words
    open_tags: list[str] = Field(min_length=1)  # those of all other words
    take_articles: list[NonNegativeInt]


def _symbol(node: Node) -> Symbol:
    return SHIFT if node.token is not None else REVERSED if node.is_reversed else STRAIGHT, node.label


def _productions(tree: FinalTree) -> Iterator[tuple[Symbol, Symbol, Symbol]]:
    stack: list[Symbol] = []
    for node in tree:
        if node.token is None:
            yield _symbol(node), stack.pop(-2), stack.pop()
        stack.append(_symbol(node))


def _tag_sets(nodes: Counter[Node], min_count: int) -> tuple[dict[str, list[str]], list[str]]:
    """Return the tags of each frequent word, and the tags open to other words. If no word is rare, all are open."""
    tags: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for node, count in nodes.items():
        if node.token is not None and node.token not in particles.TAGS:
            tags[node.token][node.label] += count
    lexicon = {word: sorted(seen) for word, seen in tags.items() if seen.total() >= min_count}
    open_tags = {tag for word in tags.keys() - lexicon.keys() or tags for tag in tags[word]}
    return lexicon | {particle: [tag] for particle, tag in particles.TAGS.items()}, sorted(open_tags)


def induce_rules(trees: Sequence[FinalTree], config: GrammarConfig) -> Rules:
    nodes = Counter(chain.from_iterable(trees))
    uses, with_article = Counter[Symbol](), Counter[Symbol]()
    for node, count in nodes.items():
        uses[_symbol(node)] += count
        with_article[_symbol(node)] += count * bool(node.article)
    takers = {
        symbol for symbol, count in with_article.items() if count and count >= config.article_share * uses[symbol]
    }
    articles = {(INSERT, node.article) for node in nodes if node.article and _symbol(node) in takers}
    symbols = [*_RESERVED, *sorted({*uses, *articles, _GLUE, *((SHIFT, tag) for tag in particles.TAGS.values())})]
    ids = {symbol: k for k, symbol in enumerate(symbols)}
    productions = Counter(chain.from_iterable(map(_productions, trees))).most_common()
    lexicon, open_tags = _tag_sets(nodes, config.lexicon_count)
    return Rules(
        symbols=symbols,
        binary=[(ids[parent], ids[left], ids[right]) for (parent, left, right), _ in productions],
        lexicon=lexicon,
        open_tags=open_tags,
        take_articles=sorted(ids[symbol] for symbol in takers),
    )


class Grammar:
    """A grammar compiles `Rules` into the tables that the kernels read.

    It raises ValueError, KeyError or IndexError for malformed rules, which the kernels would not notice.
    """

    def __init__(self, rules: Rules, punctuation: Collection[str]) -> None:
        self.rules = rules
        self.symbols = rules.symbols
        self._punctuation = punctuation
        self._ids = {symbol: k for k, symbol in enumerate(self.symbols)}
        parents = {self.symbols[parent][0] for parent, _, _ in rules.binary}
        if tuple(self.symbols[:2]) != _RESERVED or parents - {STRAIGHT, REVERSED} or not all(rules.lexicon.values()):
            raise ValueError("its grammar is malformed")
        self._lists: dict[tuple[int, ...], int] = {(): EMPTY_LIST}
        self._open_list = self._list((SHIFT, tag) for tag in rules.open_tags)
        self._word_lists = {word: self._list((SHIFT, tag) for tag in tags) for word, tags in rules.lexicon.items()}
        self.tables = self._tables()

    def action(self, symbol: Symbol) -> int:
        return symbol[0] + MOVES * self._ids[symbol]

    def _list(self, symbols: Iterable[Symbol]) -> int:
        return self._lists.setdefault(tuple(sorted(map(self.action, symbols))), len(self._lists))

    def _reduce_lists(self) -> tuple[Ints, Ints]:
        """Return the tables of reduce actions, for the rules and for glue, which joins trees that no rule joins.

        In each direction, glue takes the parent of the commonest rule with the same right child.
        """
        size = len(self.symbols)
        rules, glue = np.zeros((size, size, 2), np.int32), np.zeros((size, 2), np.int32)
        glue[:, 0] = self._list([_GLUE])
        parents = defaultdict(list)
        for parent, left, right in reversed(self.rules.binary):
            direction = self.symbols[parent][0] - STRAIGHT
            parents[left, right, direction].append(self.symbols[parent])
            glue[right, direction] = self._list([self.symbols[parent]])
        for place, symbols in parents.items():
            rules[place] = self._list(symbols)
        return rules, glue

    def _tables(self) -> Tables:
        rules, glue = self._reduce_lists()
        inserts = self._list(symbol for symbol in self.symbols[NO_ARTICLE:] if symbol[0] == INSERT)
        return Tables(
            starts=offsets_of(np.array([len(actions) for actions in self._lists])),
            actions=np.array(list(chain.from_iterable(self._lists)), np.int32),
            rules=rules,
            glue=glue,
            inserts=inserts,
            takes_article=np.isin(np.arange(len(self.symbols)), self.rules.take_articles),
            is_punctuation=np.array([move == SHIFT and name in self._punctuation for move, name in self.symbols]),
            is_particle=np.array([move == SHIFT and name in particles.TAGS.values() for move, name in self.symbols]),
        )

    @property
    def most_actions(self) -> int:
        """Return an upper bound on the number of actions that all the moves of one state offer together."""
        return sum(
            max((len(own) for own in self._lists if own and own[0] % MOVES == m), default=0) for m in range(MOVES)
        )

    def shift_lists(self, tokens: Iterable[str]) -> Ints:
        return np.array([self._word_lists.get(token, self._open_list) for token in tokens], np.int32)

    def derivation(self, tree: FinalTree) -> Iterator[tuple[int, int]]:
        """Yield the actions that build the tree, each with the first word of the subtree that it makes.

        An article is lost if its phrase has a label that takes none.
        """
        stack: list[tuple[int, bool]] = []  # each tree's first word, and whether it has an article
        shifted = 0
        for node in tree:
            if node.token is not None:
                shifted += 1
                start, has_article = shifted, False
            else:
                (start, left_has), (_, right_has) = stack.pop(-2), stack.pop()
                has_article = right_has if node.is_reversed else left_has
            action = self.action(_symbol(node))
            yield action, start
            if not has_article and self.tables.takes_article[action // MOVES]:
                has_article = bool(node.article)
                yield self.action((INSERT, node.article)), start
            stack.append((start, has_article))

    def tree(self, actions: Iterable[int], tokens: Iterable[str]) -> FinalTree:
        nodes: list[Node] = []
        queue = iter(tokens)
        for action in actions:
            move, name = self.symbols[action // MOVES]
            if move != INSERT:
                nodes.append(Node(name, next(queue) if move == SHIFT else None, move == REVERSED))
            elif name:
                nodes[-1] = nodes[-1]._replace(article=name)
        return nodes
