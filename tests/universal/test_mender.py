import random
import re
import subprocess
import sys

import numpy as np
import pytest
from support import (
    DEV,
    TEST,
    TRAIN,
    agreement,
    column,
    edited,
    heads_of,
    is_projective,
    is_tree,
    random_tree,
    read_text,
    rows_of,
)

from dptk.corpus.corpus import Column
from dptk.ud.inventory import RELATIONS, TAGS
from dptk.universal.faults import RULES, Rules, broken_rules, traits_of


def invalid(text, tmp_path):
    """Return the ids of the sentences that UD's validator rejects at level 3."""
    (tmp_path / "checked.conllu").write_text(text)
    command = [
        sys.executable,
        "-m",
        "udtools.cli",
        "--lang=ud",
        "--level=3",
        "--max-err=0",
        tmp_path / "checked.conllu",
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    return set(re.findall(r"Sent (\S+?)[ \]].*?\[L\d (?!WARNING)", result.stdout + result.stderr))


def test_the_rules_are_those_of_the_validator(tmp_path):
    chooser, blocks = random.Random(1), []
    features = ["_"] * 6 + ["ExtPos=ADV", "Polarity=Neg", "Poss=Yes", "Typo=Yes"]
    usual = [
        ("NOUN", "nmod"),
        ("NOUN", "obl"),
        ("PUNCT", "punct"),
        ("VERB", "advcl"),
        ("NOUN", "nsubj"),
        ("X", "goeswith"),
    ]
    for number in range(1500):
        heads, rows = random_tree(chooser, chooser.randint(2, 5)), []
        for word, head in enumerate(heads, 1):
            odd = chooser.choice(sorted(TAGS)), chooser.choice(sorted(RELATIONS - {"root"}))
            tag, label = odd if chooser.random() < 0.3 else chooser.choice(usual)
            rows.append(
                f"{word}\tw\t_\t{tag}\t_\t{chooser.choice(features)}\t{head}\t{label if head else 'root'}\t_\t_\n"
            )
        blocks.append(f"# sent_id = {number}\n# text = {' '.join('w' * len(heads))}\n{''.join(rows)}\n")
    corpus = read_text(text := "".join(blocks))
    names, labels = corpus.categories(Column.DEPREL)
    broken = broken_rules(Rules.of(names, RULES), corpus, corpus.heads, labels, traits_of(corpus))
    assert np.bitwise_or.reduce(broken) == 2 ** len(RULES) - 1
    found, rejected = set(map(str, corpus.sentence_of_word[broken > 0].tolist())), invalid(text, tmp_path)
    assert rejected <= found and len(found) < 1300
    assert len(found - rejected) < 15  # the validator lets a function word with a crossing arc have punctuation


@pytest.fixture(scope="module")
def poor(dptk, tmp_path_factory):
    paths = [tmp_path_factory.mktemp("poor") / name for name in ("mending", "plain")]
    for path, settings in zip(paths, ([], ["--set=mender=null"]), strict=True):
        dptk("train", "fast", "--train", DEV, "-o", path, *settings)
    return paths


def test_a_poor_model_gives_valid_trees_and_leaves_valid_ones_alone(dptk, poor, tmp_path):
    mended, plain = (dptk("parse", path, TRAIN, "--retag").stdout for path in poor)
    faulty = invalid(plain, tmp_path)
    assert len(faulty) > 20 and not invalid(mended, tmp_path) and "dep" not in column(mended, 7)
    changed = {
        re.search("sent_id = (.*)", a)[1]
        for a, b in zip(mended.split("\n\n"), plain.split("\n\n"), strict=True)
        if a != b
    }
    assert changed == faulty and all(map(is_tree, heads_of(mended)))
    assert sum(map(is_projective, heads_of(mended))) >= sum(map(is_projective, heads_of(plain))) - 3
    assert agreement(mended, TRAIN.read_text(), 6, 7) > agreement(plain, TRAIN.read_text(), 6, 7) - 0.3


def test_further_training_can_give_a_rule_up(dptk, poor, write, tmp_path):
    def relabel(number, row):
        row[7] = "mark" if row[7] == "det" else row[7]

    new = write("new", edited(TRAIN.read_text(), relabel))
    assert "rules on tags" in dptk("train", "--init", poor[0], "--train", new, "-o", tmp_path / "model").stderr
    parsed = dptk("parse", tmp_path / "model", TEST).stdout
    assert list(zip(column(parsed, 3), column(parsed, 7), strict=True)).count(("DET", "mark")) > 99


def test_what_the_user_gave_is_kept(dptk, poor):
    def spoil(number, row):
        row[3] = "NOUN" if row[7] == "det" else row[3]

    given = edited(TEST.read_text(), spoil)
    assert rows_of(dptk("parse", poor[0], "--keep-heads", stdin=given).stdout) == rows_of(given)
    parsed = dptk("parse", poor[0], stdin=given).stdout
    assert column(parsed, 3) == column(given, 3) and ("NOUN", "det") not in zip(
        column(parsed, 3), column(parsed, 7), strict=True
    )


@pytest.mark.parametrize("change", [{"nsubj": "subj", "obj": "comp:obj"}, {"det": "mark"}], ids=["SUD", "habit"])
def test_a_treebank_with_other_rules_is_left_alone(dptk, write, tmp_path, change):
    def relabel(number, row):
        row[7] = change.get(row[7], row[7])

    dptk("train", "fast", "--train", write("own", edited(DEV.read_text(), relabel)), "-o", tmp_path / "model")
    parsed = dptk("parse", tmp_path / "model", TEST).stdout
    assert all(column(parsed, 7).count(label) > 40 for label in change.values())
    assert (
        "mark" not in change.values()
        or list(zip(column(parsed, 3), column(parsed, 7), strict=True)).count(("DET", "mark")) > 99
    )
