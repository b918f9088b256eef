"""`train --init` adapts every stage of a model, and forgets little."""

import pytest
from support import DEV, ROOT, TEST, agreement, column, edited, rows_of

import dptk as api

pytestmark = pytest.mark.slow

NEW = """1-2\tgimme\t_\t_\t_\t_\t_\t_\t_\t_
1\tgim\tgive\tVERB\tVB\tMood=Imp|VerbForm=Fin\t0\troot\t_\t_
2\tme\tI\tPRON\tPRP\tCase=Acc|Style=Coll\t1\tiobj\t_\t_
3\tzloties\tzloty-coin\tMONEY\tCUR\tNumber=Plur\t1\tobj:money\t_\tSpaceAfter=No
4\t!\t!\tPUNCT\t.\t_\t1\tpunct\t_\t_

"""


def analysis(text):
    return [row[1:5] + row[6:8] for row in rows_of(text)[0]]


def test_new_words_tags_lemmas_and_labels_are_learnt_and_the_rest_is_kept(dptk, model, write, tmp_path):
    dptk("train", "--init", model, "--train", write("new", NEW * 20), "-o", tmp_path / "adapted")
    before, after = (
        dptk("parse", path, "--from=prose", stdin="gimme zloties!").stdout for path in (model, tmp_path / "adapted")
    )
    assert analysis(before) != analysis(after) == analysis(NEW)
    old, new = (dptk("parse", path, TEST, "--retag").stdout for path in (model, tmp_path / "adapted"))
    assert agreement(new, TEST.read_text(), 2, 3, 4, 6, 7) > agreement(old, TEST.read_text(), 2, 3, 4, 6, 7) - 3
    again = write("again", NEW.replace("obj:money", "obj:cash").replace("CUR", "CASH") * 40)
    dptk("train", "--init", tmp_path / "adapted", "--train", again, "-o", tmp_path / "adapted", "--force")
    assert analysis(dptk("parse", tmp_path / "adapted", stdin="gimme zloties!").stdout) == analysis(again.read_text())


@pytest.mark.parametrize("name", ["fast-1", "ensemble-1", "mst-1", "tagger-1", "neural", "compact"])
def test_other_models_learn_a_renamed_label_or_tag(dptk, request, write, tmp_path, name):
    start = ROOT / f"tests/released/{name}.model" if "-" in name else request.getfixturevalue(f"{name}_model")
    place = 3 if name == "tagger-1" else 7

    def rename(_, row):
        row[place] = {"punct": "stop", "PUNCT": "STOP"}.get(row[place], row[place])

    dptk("train", "--init", start, "--train", write("new", edited(DEV.read_text(), rename)), "-o", tmp_path / "adapted")
    retag = ["--retag"] * (name == "tagger-1")
    found = [value.lower() for value in column(dptk("parse", tmp_path / "adapted", TEST, *retag).stdout, place)]
    assert found.count("stop") > found.count("punct")


def test_what_cannot_change_is_refused(dptk, model, tmp_path):
    options = "--train", DEV, "-o", tmp_path / "out"
    assert "leave out CONFIG" in dptk("train", "fast", "--init", model, *options, status=2).stderr
    assert "fixed by training" in dptk("train", "--init", model, "--set=features.bits=14", *options, status=2).stderr
    table = ROOT / "tests/released/arc-eager-table-1.model"
    assert "cannot be trained further" in dptk("train", "--init", table, *options, status=2).stderr


def test_from_python(model):
    adapted = api.train(init=model, train=api.Treebank(NEW * 20), settings={"train.epochs": 3, "tagger.epochs": 9})
    assert adapted.config["train"]["epochs"] == 3 and adapted.parse("gimme zloties!")[0][2].upos == "MONEY"
