# ruff: noqa: E501
import json
import re

import pytest
from support import column
from udtools import udeval

import dptk as api

# Each word has its form, tag, head, label and any enhanced arcs other than its basic one.
PATTERNS = [
    "Ann PROPN 2 nsubj 2:nsubj|4:nsubj, sang VERB 0 root, and CCONJ 4 cc, left VERB 2 conj 2:conj:and",
    "Ann PROPN 2 nsubj 2:nsubj|4:nsubj:xsubj, tried VERB 0 root, to PART 4 mark, go VERB 2 xcomp",
    "Ann PROPN 2 nsubj, made VERB 0 root, us PRON 2 obj 2:obj|4:nsubj:xsubj, go VERB 2 xcomp",
    "hats NOUN 0 root 0:root|4:obj, that PRON 4 obj 1:ref, Ann PROPN 4 nsubj, sold VERB 1 acl:relcl",
    "Ann PROPN 2 nsubj, sat VERB 0 root, in ADP 4 case, mud NOUN 2 obl 2:obl:in, or CCONJ 6 cc, hay NOUN 4 conj 2:obl:in|4:conj:or",
]


def treebank(names, change=str):
    blocks = []
    for number, text in enumerate(pattern.replace("Ann", name) for name in names for pattern in PATTERNS):
        rows = []
        for k, (form, tag, head, label, *deps) in enumerate(map(str.split, text.split(", ")), 1):
            rows.append(
                f"{k}\t{form}\t{form}\t{tag}\t_\t_\t{head}\t{label}\t{change((*deps, f'{head}:{label}')[0])}\t_\n"
            )
        blocks.append(f"# sent_id = {number}\n{''.join(rows)}\n")
    return "".join(blocks)


def plainer(deps):
    return re.sub(r":(xsubj|and|or)", "", deps).replace(":in", ":inside")


@pytest.mark.parametrize("change", [str, plainer])
def test_the_treebank_says_which_enhancements_there_are(dptk, write, tmp_path, change):
    dptk("train", "fast", "--train", write("train", treebank("ABCD", change)), "-o", model := tmp_path / "model")
    given = treebank(["Zed"], lambda _: "_")
    assert dptk("parse", model, "--keep-heads", "--enhance", stdin=given).stdout == treebank(["Zed"], change)
    assert set(column(dptk("parse", model, stdin=given).stdout, 8)) == {"_"}
    assert api.load(model).parse(api.Treebank(given), enhance=True)[0][0].deps == [(2, "nsubj"), (4, "nsubj")]
    assert "_" not in column(dptk("parse", model, "--enhance", "--kbest=3", "--confidence", stdin=given).stdout, 8)


def test_a_model_without_an_enhancer_says_so(dptk, model):
    assert "column DEPS" in dptk("parse", model, "--enhance", status=2).stderr


def test_the_scores_are_those_of_udeval(dptk, write):
    gold = write("gold", treebank("AB").replace("4:obj\t", "4:obj|4.1:obl\t"))
    system = treebank("AB", plainer).replace("2:obl:inside|4", "1:obl|4")
    system = write("system", system.replace("1\tA\tA", "1\tAs\tA", 1).replace("\tsang\t", "\tang\t", 1))
    ours = json.loads(dptk("eval", gold, system, "--json").stdout)
    theirs = udeval.evaluate(*(udeval.load_conllu_file(str(path), {}) for path in (gold, system)))
    assert [ours["elas"], ours["eulas"]] == pytest.approx([100 * theirs[name].f1 for name in ("ELAS", "EULAS")])
    assert ours["elas"] < ours["eulas"] < 100 and "ELAS" in dptk("eval", gold, system).stdout


def test_the_further_arcs_are_drawn(dptk):
    assert "nsubj:xsubj from 4" in dptk("view", "-", "--to=text", stdin=treebank("A")).stdout
    assert ">ref</text>" in dptk("view", "-", "--to=svg", stdin=treebank("A")).stdout
