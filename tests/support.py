"""Small builders and slow, obvious references. The references share no code with dptk."""

import itertools
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from dptk.formats.reading import Reader
from dptk.runtime.backends import with_fall_back

ROOT = Path(__file__).parents[1]
SAMPLE = ROOT / "data-samples" / "english"
TRAIN, DEV, TEST = (SAMPLE / f"{part}.conllu" for part in ("train", "dev", "test"))


def is_native():
    return with_fall_back(lambda backend: backend.name) == "native"


def command(*arguments):
    return [sys.executable, "-m", "dptk", *map(str, arguments)]


def run_process(*arguments, stdin=b"", env=None, cwd=None):
    """dptk in a process of its own, for what the in-process `dptk` fixture cannot show."""
    environment = {**os.environ, **(env or {})}
    return subprocess.run(command(*arguments), input=stdin, capture_output=True, env=environment, cwd=cwd)


def conllu_text(heads, words=None, tags=None, labels=None):
    rows = []
    for k, head in enumerate(heads):
        word, tag = words[k] if words else f"w{k + 1}", tags[k] if tags else "X"
        label = labels[k] if labels else "dep" if head else "root"
        rows.append(f"{k + 1}\t{word}\t_\t{tag}\t_\t_\t{head}\t{label}\t_\t_\n")
    return "".join(rows) + "\n"


def read_text(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return Reader(**options).read([path])


def corpus_of(trees):
    return read_text("".join(conllu_text(heads) for heads in trees))


def rows_of(text):
    """The word rows of each sentence, as lists of columns."""
    blocks = [[line.split("\t") for line in block.split("\n")] for block in text.strip("\n").split("\n\n")]
    return [[row for row in block if row[0].isdigit()] for block in blocks if block != [[""]]]


def heads_of(text):
    return [tuple(int(row[6]) for row in rows) for rows in rows_of(text)]


def is_tree(heads):
    reached = {0}
    while new := {word for word, head in enumerate(heads, 1) if head in reached} - reached:
        reached |= new
    return len(reached) == len(heads) + 1


def is_projective(heads):
    spans = [sorted(arc) for arc in enumerate(heads, 1)]
    return not any(a < c < b < d for (a, b), (c, d) in itertools.permutations(spans, 2))


@cache
def _all_trees(length):
    choices = [[head for head in range(length + 1) if head != word] for word in range(1, length + 1)]
    return [heads for heads in itertools.product(*choices) if is_tree(heads)]


@cache
def all_trees(length, single_root=False, projective=False):
    trees = [heads for heads in _all_trees(length) if not single_root or heads.count(0) == 1]
    return [heads for heads in trees if not projective or is_projective(heads)]


def random_tree(random, length, single_root=True):
    order = random.sample(range(1, length + 1), length)
    heads = {order[0]: 0}
    for k, word in enumerate(order[1:], 1):
        heads[word] = random.choice(order[:k] + ([] if single_root else [0]))
    return tuple(heads[word] for word in range(1, length + 1))


def random_brackets(random, words, labels=("S", "NP", "VP", "PP"), tags=("NN", "VB", "IN")):
    """A bracketed tree over the words, with unary chains and any number of children."""
    pieces = [f"({random.choice(tags)} {word})" for word in words]
    while len(pieces) > 1 or random.random() < 0.3:
        start = random.randrange(len(pieces))
        end = start + random.randint(1, 3)
        pieces[start:end] = [f"({random.choice(labels)} {' '.join(pieces[start:end])})"]
    return f"(TOP {pieces[0]})"


def read_trees(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input"
        path.write_text(text, encoding="utf-8")
        return list(Reader(**options).trees([path]))


def edited(text, change):
    """Return CoNLL-U after `change(sentence number, row)` has changed each word's list of columns in place."""
    blocks = []
    for number, block in enumerate(text.strip("\n").split("\n\n")):
        rows = [line.split("\t") for line in block.split("\n")]
        for row in rows:
            if row[0].isdigit():
                change(number, row)
        blocks.append("\n".join(map("\t".join, rows)) + "\n\n")
    return "".join(blocks)


def column(text, number):
    return [row[number] for rows in rows_of(text) for row in rows]


def agreement(first, second, *numbers):
    """Return the percentage of words that have the same values in these columns of two texts."""
    pairs = list(zip(*(zip(*(column(text, k) for k in numbers), strict=True) for text in (first, second)), strict=True))
    return 100 * sum(one == other for one, other in pairs) / len(pairs)
