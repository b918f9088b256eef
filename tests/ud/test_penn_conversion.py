# ruff: noqa: E501
import json
import random
import subprocess
import sys

import pytest
from docs_support import check_console
from support import ROOT, heads_of, is_tree, random_brackets, rows_of

import dptk as api

TREES = ROOT / "data-samples/english-trees"
CASES = {
    "(S (NP-SBJ (PRP She)) (VP (VBZ is) (NP-PRD (NP (NN head)) (PP (IN of) (NP (NNS sales))))) (. .))":
        "PRON nsubj 3, AUX cop 3, NOUN root 0, ADP case 5, NOUN nmod 3, PUNCT punct 3",
    "(S (NP-SBJ-1 (NNS Cats) (, ,) (NNS dogs) (CC and) (NNS hens)) (VP (VBD were) (VP (VBN fed) (NP (-NONE- *-1)))))":
        "NOUN nsubj:pass 7, PUNCT punct 3, NOUN conj 1, CCONJ cc 5, NOUN conj 1, AUX aux:pass 7, VERB root 0",
    "(NP (NP (NNS hats)) (SBAR (WHNP-2 (WDT that)) (S (NP-SBJ (PRP we)) (VP (VBD paid) (PP (IN for) (NP (-NONE- *T*-2)))))))":
        "NOUN root 0, PRON obl 4, PRON nsubj 4, VERB acl:relcl 1, ADP case 2",
    "(S (NP-SBJ (EX There)) (VP (VBZ is) (NP-PRD (NN mud)) (PP (IN because) (IN of) (NP (NN rain)))))":
        "PRON expl 2, VERB root 0, NOUN nsubj 2, ADP case 6, ADP fixed 4, NOUN obl 2",
    "(S (NP-SBJ (PRP We)) (VP (VBP want) (S (NP-SBJ (PRP him)) (VP (TO to) (VP (VB give) (NP (PRP us)) (NP (NN tea)))))))":
        "PRON nsubj 2, VERB root 0, PRON obj 2, PART mark 5, VERB xcomp 2, PRON iobj 5, NOUN obj 5",
    "(S (NP (NP (NNP Ann) (POS 's)) (NN boss)) (VP (VBD said) (SBAR (IN that) (S (NP (PRP it)) (VP (VBD broke))))))":
        "PROPN nmod:poss 3, PART case 1, NOUN nsubj 4, VERB root 0, SCONJ mark 7, PRON nsubj 7, VERB ccomp 4",
}  # fmt: skip


@pytest.mark.parametrize("tree", CASES, ids=range(len(CASES)))
def test_the_constructions_of_the_guidelines(dptk, tree):
    (rows,) = rows_of(dptk("convert", "--head-rules=ud", stdin=tree).stdout)
    assert ", ".join(f"{row[3]} {row[7]} {row[6]}" for row in rows) == CASES[tree]


def test_any_tree_gives_a_valid_one(dptk, tmp_path):
    chooser = random.Random(1)
    labels = "S", "NP", "VP", "PP", "SBAR", "QP", "WHNP-1", "NP-SBJ", "ADJP", "ODD"
    tags = "NN", "VB", "IN", "CC", ",", "CD", "TO", "RB", "ODD"
    words = ["as", "well", "as", "is", "because", "of", "there", "more", "than", "to"]
    trees = [random_brackets(chooser, chooser.choices(words, k=k % 12 + 1), labels, tags) for k in range(600)]
    text = "\n".join(tree.replace("(ODD to)", "(NP (-NONE- *T*-1)) (TO to)") for tree in trees)
    (tmp_path / "random.ptb").write_text(text + "\n(TOP" + " (NP" * 3000 + " (NN deep)" + ")" * 3001)
    dptk(
        "convert",
        tmp_path / "random.ptb",
        TREES / "train.ptb",
        "--head-rules=ud",
        "-o",
        output := tmp_path / "out.conllu",
    )
    assert all(is_tree(heads) and heads.count(0) == 1 for heads in heads_of(output.read_text()))
    assert not subprocess.run([sys.executable, "-m", "udtools.cli", "--lang=ud", "--level=2", output]).returncode


def test_it_works_wherever_head_rules_are_taken(dptk, tmp_path):
    train, test, rules = TREES / "train.ptb", TREES / "test.ptb", "--head-rules=ud"
    dptk("train", "fast", "--train", train, rules, "-o", tmp_path / "model")
    dptk("parse", tmp_path / "model", test, rules, "-o", tmp_path / "parsed")
    assert json.loads(dptk("eval", test, tmp_path / "parsed", rules, "--json").stdout)["las"] > 60
    assert api.read(test, head_rules="ud").text == dptk("convert", test, rules).stdout
    encoded = dptk("convert", test, rules, "--encode-phrases").stdout
    assert dptk("convert", "--decode-phrases", stdin=encoded).stdout.count("(VP") == test.read_text().count("(VP")


def test_a_changed_table_is_used_and_a_faulty_one_refused(dptk, write):
    table = (ROOT / "dptk/ud/penn/english.rules").read_text()
    own = write("own.rules", table.replace("-> nsubj\n", "-> subject\n"))
    assert "\tsubject\t" in dptk("convert", TREES / "test.ptb", "--head-rules", own).stdout
    faulty = write("bad.rules", "[heads]\nNP NN if lfet:DT -> first\n")
    assert "bad.rules:2: unknown condition 'lfet'" in dptk("convert", "--head-rules", faulty, status=2).stderr


def test_the_guide_prints_what_it_shows(tmp_path):
    check_console(ROOT / "docs/guides/universal.md", tmp_path)
