"""A user's lexicon limits the tags and lemmas of the forms that it lists."""

import pytest
from support import DEV, ROOT, conllu_text, rows_of

from dptk.formats.lexicon import Analysis, read_lexicon
from dptk.runtime.errors import DataError

LEXICON = (
    "the\tthe-lemma\tX\tFW\t_\nblicks\tblick\tNOUN\tNNS\tNumber=Plur\nblicks\tblicker\tVERB\tVBZ\t_\nrain\t_\tNEW\n"
)


@pytest.mark.parametrize("name", ["model", pytest.param("neural_model", marks=pytest.mark.slow), "released"])
def test_a_listed_word_gets_one_of_its_analyses(dptk, request, write, name):
    model = ROOT / "tests/released/fast-1.model" if name == "released" else request.getfixturevalue(name)
    (rows,) = rows_of(dptk("parse", model, "--lexicon", write("lexicon", LEXICON), stdin="The rain blicks .").stdout)
    assert rows[0][2:6] == ["the-lemma", "X", "FW", "_"] and rows[1][3] == "NEW"
    assert rows[2][2:6] in (["blick", "NOUN", "NNS", "Number=Plur"], ["blicker", "VERB", "VBZ", "_"])


def test_the_context_chooses_among_the_analyses(dptk, model, write):
    lexicon = write("lexicon", "walked\tNOUN\nwalked\tADJ\nblicks\tADV\nblicks\tVERB\n")
    text = dptk(
        "parse", model, "--lexicon", lexicon, stdin="She saw the walked .\nIt is a very walked house .\n"
    ).stdout
    assert [row[3] for rows in rows_of(text) for row in rows if row[1] == "walked"] == ["NOUN", "ADJ"]


def test_the_inputs_own_tags_win_and_a_model_keeps_its_lexicon(dptk, write, tmp_path):
    dptk("train", "fast", "--train", DEV, "--lexicon", write("lexicon", LEXICON), "-o", tmp_path / "model")
    text = conllu_text(["_"] * 2, ["the", "blicks"], ["DET", "VERB"])
    for rows in rows_of(dptk("parse", tmp_path / "model", "--kbest=2", stdin=text).stdout):
        assert [row[2:4] for row in rows] == [["the", "DET"], ["blicker", "VERB"]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("mice\tmouse\n", Analysis("mouse")),
        ("mice NOUN\r\n", Analysis(upos="NOUN")),
        ("# a note\nmice\tNNS\tNumber=Plur\n\n", Analysis(xpos="NNS", feats="Number=Plur")),
        ("form\txpos\tlemma\nmice\tn\tmouse\n", Analysis("mouse", xpos="n")),
    ],
)
def test_columns_are_told_by_their_values_or_a_title(write, text, expected):
    assert read_lexicon(str(write("lexicon", text))) == {"mice": [expected]}


@pytest.mark.parametrize(
    ("text", "where"),
    [("a\tNOUN\n\tVERB\n", ":2"), ("a\tb\tX\tY\t_\nc\t1\t2\t3\t4\t5\n", ":2"), ("\n", "lexicon")],
)
def test_a_faulty_lexicon_is_refused(write, text, where):
    with pytest.raises(DataError) as caught:
        read_lexicon(str(write("lexicon", text)))
    assert caught.value.where.endswith(where)
