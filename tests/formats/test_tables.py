"""Tables other than CoNLL-U are read by their columns, and formats that dptk does not read are refused by name."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import TEST, column, conllu_text, read_text, rows_of

import dptk as api

PLUS = """# global.columns = ID FORM UPOS LEMMA HEAD DEPREL MISC MY:NE
# sent_id = a
1\tBees\tNOUN\tbee\t2\tnsubj\tGloss=x\tB-A|B\\p
2\thum\tVERB\thum\t0\troot\t_\t_

"""
TABLES = {
    "conll2009": "1 Bees bee _ NNS NN _ _ 2 0 SBJ X _ _ A0\n2 hum _ hum VBP VB _ _ 0 1 ROOT X Y hum.01 _\n",
    "corenlp": "1 Bees bee NNS O 2 nsubj\n2 hum hum VBP O 0 ROOT\n",
    "table": "-DOCSTART- -X- -X- O\n\nBees NNS B-NP O\nhum VBP B-VP O\n",
    "conll2012": "#begin document (a)\na 0 0 Bees NNS (TOP(S(NP*) - *\na 0 1 hum VBP (VP*))) - *\n\n#end document\n",
}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [" ", "\t", "   "])
@pytest.mark.parametrize("name", TABLES)
def test_a_known_table_is_recognised_and_read(dptk, write, name, separator, ending):
    path = write("input", TABLES[name].replace(" ", separator).replace("\n", ending))
    assert json.loads(dptk("info", path, "--json").stdout)["format"] == name
    (rows,) = rows_of(dptk("convert", path).stdout)
    assert [(row[1], row[4]) for row in rows] == [("Bees", "NNS"), ("hum", "VBP")]
    assert [row[6] for row in rows] == (["_", "_"] if name == "table" else ["2", "0"])
    assert [row[2] for row in rows] == (["bee", "hum"] if name in ("conll2009", "corenlp") else ["_", "_"])


def test_a_word_on_each_line_is_not_a_sentence_on_each_line():
    assert read_text("Bees\n#\nhum\n.\n\nWe\nlisten\n!\n").lengths.tolist() == [4, 3]
    assert read_text("蜜蜂在飞。\n我们在听。\n", format=None).lengths.tolist() == [1, 1]
    assert read_text("THE END\nGO ON\nNO EXIT\n").lengths.tolist() == [2, 2, 2]


def test_plus_comes_back_in_its_own_columns(dptk, write, model):
    path = write("in.txt", PLUS)
    assert dptk("convert", path).stdout == PLUS
    plain = rows_of(dptk("convert", path, "--to=conllu").stdout)[0]
    assert plain[0][2:4] == ["bee", "NOUN"] and plain[0][9].startswith("Gloss=x|MY:NE=B-A")
    parsed = dptk("parse", model, path, path).stdout
    assert parsed.count("global.columns") == 1 and parsed.startswith(PLUS.split("\n")[0])
    assert [row[:4] + row[6:] for row in rows_of(parsed)[1]] == [row[:4] + row[6:] for row in rows_of(PLUS)[0]]


def test_the_tree_is_added_to_a_layout_that_has_no_place_for_it(dptk, model):
    lines = dptk("parse", model, stdin="# global.columns = FORM X:Y\nBees\ta\nhum\tb\n").stdout.splitlines()
    assert lines[0] == "# global.columns = FORM X:Y ID HEAD DEPREL"
    assert [line.split("\t")[:3] for line in lines[1:3]] == [["Bees", "a", "1"], ["hum", "b", "2"]]


def test_joined_files_each_follow_their_own_header(dptk):
    standard = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n" + conllu_text([0])
    assert dptk("convert", stdin=standard).stdout == standard
    joined = conllu_text([0]) + PLUS + standard
    assert dptk("convert", stdin=joined).stdout == joined
    assert column(dptk("convert", "--to=conllu", "--from=conllu", stdin=joined).stdout, 3) == ["X", "NOUN", "VERB", "X"]


@given(st.text("a|\\p=_", min_size=1, max_size=6), st.sampled_from(["_", "A=b", "X=c|D"]))
def test_any_value_of_a_further_column_survives(dptk, value, misc):
    text = f"# global.columns = X ID FORM MISC\n{value}\t1\ta\t{misc if value != '_' else 'A=b'}\n\n"
    assert dptk("convert", stdin=text).stdout == text


@pytest.mark.parametrize("separator", ["\t", " ", ",", ";"])
def test_named_columns_and_a_title_line(dptk, separator):
    text = "word pos head junk\nBees NNS 2 x\nhum VBP 0 y\n".replace(" ", separator)
    expected = [["1", "Bees", "_", "_", "NNS", "_", "2"], ["2", "hum", "_", "_", "VBP", "_", "0"]]
    named = dptk("convert", "--columns=form,xpos,head,_", stdin=text.partition("\n")[2]).stdout
    titled = dptk("convert", stdin=text).stdout
    assert [row[:7] for row in rows_of(named)[0]] == [row[:7] for row in rows_of(titled)[0]] == expected
    assert (column(named, 9), column(titled, 9)) == (["_", "_"], ["junk=x", "junk=y"])


def test_a_faulty_table_is_refused_at_its_line(dptk):
    assert (
        ":3: wrong number of columns (2)"
        in dptk("convert", "--columns=FORM,XPOS,HEAD", stdin="a A 0\n\nb B\n", status=1).stderr
    )
    assert ":4: HEAD is out of range" in dptk("convert", stdin=PLUS.replace("\t0\t", "\t7\t"), status=1).stderr
    assert ":2: a bracket" in dptk("convert", stdin=TABLES["conll2012"].replace(")))", "))"), status=1).stderr
    assert "need FORM" in dptk("convert", "--columns=ID,XPOS", status=2).stderr


@pytest.mark.parametrize(("span", "line"), [("2-9", 2), ("2-1", 2), ("1-2", 2), ("3-4", 2)])
def test_a_range_must_cover_the_words_after_it(dptk, span, line):
    first, rest = conllu_text([0, 1, 1, 1]).split("\n", 1)
    text = f"{first}\n{span}\tw" + "\t_" * 8 + f"\n{rest}"
    assert f":{line}: this range" in dptk("convert", stdin=text, status=1).stderr
    dptk("convert", stdin=text.replace(span, "2-4"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("TIGER-XML", '<corpus>\n<s id="1">\n<t id="1" word="Bienen" pos="NN"/>\n</s>\n'),
        ("Alpino XML", '<?xml version="1.0"?>\n<alpino_ds>\n<node rel="top"/>\n</alpino_ds>\n'),
        ("HTML", "<!DOCTYPE html>\n<p>Bees hum.\nWe listen.\n"),
        ("NeGra export", "%% a note\n#BOS 3\nBienen\tNN\t--\tSB\t0\n#EOS 3\n"),
        ("JSON", '[\n{"text": "Bees hum."},\n{"text": "We listen."}\n]\n'),
        ("a list of Stanford dependencies", "nsubj(hum-2, Bees-1)\nroot(ROOT-0, hum-2)\n"),
        ("PDF", "%PDF-1.4\n1 0 obj\n"),
    ],
)
def test_other_formats_are_refused_by_name(dptk, name, text):
    assert f":1: this is {name}, which dptk does not read" in dptk("convert", stdin=text, status=1).stderr
    dptk("convert", "--from=tokens", stdin=text)


@pytest.mark.parametrize("text", ["<3 bees hum .\n", "[1] Bees hum .\n", "<b> is a tag .\nBees hum .\nSo do I .\n"])
def test_text_that_only_starts_like_markup_is_text(text):
    assert read_text(text).word_count == len(text.split())


def test_two_spaces_stay_inside_a_word():
    (sentence,) = api.Treebank(conllu_text([2, 0], ["Le  Havre", "sleeps"])).to_conllu()
    assert [(word["form"], word["head"]) for word in sentence] == [("Le  Havre", 2), ("sleeps", 0)]


def test_labels_of_another_scheme_get_a_hint(dptk, write):
    gold, system = (write(name, conllu_text([0, 1], labels=["root", f"comp:{name}"])) for name in ("obj", "pred"))
    result = dptk("eval", gold, system, "--json")
    assert json.loads(result.stdout)["las"] == 100 and "--convention conll07" in result.stderr
    assert json.loads(dptk("eval", gold, system, "--json", "--convention=conll07").stdout)["las"] == 50
    assert not dptk("eval", TEST, TEST).stderr


def test_a_tree_with_tabs_in_it_is_no_table():
    assert read_text("(S\t(NP\t(DT\tthe)\t(NNS\tbees))\t(VP\t(VBP\thum)))\n").word_count == 3
