import dataclasses
import itertools
import pickle
import re
import sys

import pytest
from support import ROOT, TEST

import dptk

SENTENCES = re.findall("# text = (.*)", TEST.read_text())
TEXTS = ["", *SENTENCES, " \n", "\ufeffOne.\r\rTwo\n\nthree ", "Rain fell. " * 4000, "\u200b", "Mr.", ""]
GOLD = """# sent_id = a
1	Anna's	_	PROPN	_	_	4	nmod:poss	4:nmod:poss	TokenRange=0:6
2	very	_	ADV	_	_	3	advmod	_	SpacesAfter=\\s\\n|TokenRange=7:11
3	old	_	ADJ	_	_	4	amod	_	TokenRange=13:16
4	dog	_	NOUN	_	Number=Sing	7	nsubj	7:nsubj|7.1:nsubj	TokenRange=17:20
5-6	didn't	_	_	_	_	_	_	_	TokenRange=21:27
5	did	_	AUX	_	_	7	aux	_	_
6	n't	_	PART	_	_	7	advmod	_	_
7	bark	_	VERB	_	_	0	root	_	TokenRange=28:32
8	at	_	ADP	_	_	9	case	_	TokenRange=33:35
9	us	_	PRON	_	_	7	obl	_	SpaceAfter=No|TokenRange=36:38
10	.	_	PUNCT	_	_	7	punct	_	TokenRange=38:39

"""


@pytest.fixture(scope="module")
def loaded(model):
    return dptk.load(model)


@pytest.mark.parametrize(
    "options", [{}, {"kbest": 3, "threads": 1}, {"confidence": True}, {"until": "tagger"}], ids=str
)
def test_pipe_gives_what_parse_gives_for_each_text(loaded, options):
    assert list(loaded.pipe(iter(TEXTS), **options)) == [loaded.parse(text, **options) for text in TEXTS]


def test_pipe_gives_phrase_trees_too():
    model = dptk.load(ROOT / "tests/released/phrases-1.model")
    for options in ({}, {"kbest": 2}):
        results = list(model.pipe(TEXTS[:9], **options))
        assert results == [model.parse(text, **options) for text in TEXTS[:9]]
        assert results[2].format == "ptb" and results[2][0].start == 0
    assert max(sentence.rank for result in results for sentence in result) == 2


@pytest.mark.parametrize("text", ["It rained.", "", " "])
def test_pipe_is_lazy_and_keeps_ids(loaded, text):
    numbers = itertools.count()
    results = list(itertools.islice(loaded.pipe((k, text) for k in numbers), 3))
    assert [(result.id, len(result)) for result in results] == [(k, len(text) > 1) for k in range(3)]
    assert next(numbers) < 100_000


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda model: model.pipe("One text."), "not one str"),
        (lambda model: list(model.pipe(["a", float("nan")])), "<texts>:2: a value of type float"),
        (lambda model: list(model.pipe(["a\0"])), "<texts>:1: character 1"),
        (lambda model: model.pipe([], until="tager"), "unknown stage"),
        (lambda model: model.parse("a", kbest=0), "from 1"),
        (lambda model: model.parse(["One text.", "Another."]), "pipe"),
    ],
)
def test_mistakes_are_explained(loaded, call, cause):
    with pytest.raises(dptk.DptkError, match=cause):
        call(loaded)


def test_lists_and_confidences_are_those_of_the_command(loaded, model, request):
    run, text = request.getfixturevalue("dptk"), SENTENCES[0]
    listed = loaded.parse(text, kbest=3, confidence=True)
    assert (
        listed.text == run("parse", model, "--from=prose", "--offsets", "--kbest=3", "--confidence", stdin=text).stdout
    )
    assert [sentence.rank for sentence in listed] == [1, 2, 3] and listed[0].score > listed[2].score
    assert 0 < listed[0][0].confidence <= 1 and loaded.parse(text)[0][0].confidence is None


def test_words_lead_to_their_trees():
    sentence = pickle.loads(pickle.dumps(dptk.Treebank(GOLD)[0]))
    dog = sentence[3]
    assert dog.parent is sentence.root is sentence[6] and sentence.root.parent is None
    assert [child.form for child in dog.children] == ["Anna's", "old"]
    assert (dog.subtree.text, dog.subtree.start, dog.subtree.end) == ("Anna's very \nold dog", 0, 20)
    assert sentence.root.subtree.text == "Anna's very \nold dog didn't bark at us." and dog.subtree.root is dog
    assert (sentence[5].subtree.text, sentence[5].subtree.start) == ("n't", 24)
    assert (dog.deps, dog.misc, sentence[1].deps) == ([(7, "nsubj"), ("7.1", "nsubj")], {"TokenRange": "17:20"}, [])
    assert [phrase.text for phrase in sentence.noun_phrases] == [dog.subtree.text, "us"]
    assert len(dataclasses.asdict(dog)) == 10 and sentence.comments == {"sent_id": "a"}


def test_the_noun_phrases_of_a_phrase_tree_are_its_lowest():
    tree = "(S (NP-SBJ (NP (DT a) (NN cup)) (PP (IN of) (NP (NN tea)))) (VP (VBD fell) (NP (-NONE- *))))"
    assert [phrase.text for phrase in dptk.Treebank(tree, "ptb")[0].noun_phrases] == ["a cup", "tea"]


def test_pandas_and_spacy_get_the_same_analysis(loaded, monkeypatch):
    frame = dptk.Treebank(GOLD * 2, id="007").to_pandas()
    assert frame.loc[15, ["document", "sentence", "form", "head", "head_form", "start"]].tolist() == [
        "007",
        2,
        "n't",
        7,
        "bark",
        24,
    ]
    doc = dptk.Treebank(GOLD * 2).to_spacy()
    assert [sentence.text for sentence in doc.sents] == ["Anna's very old dog didn't bark at us."] * 2
    assert (doc[13].head.i, doc[13].dep_, doc[13].pos_, str(doc[13].morph), doc[6].dep_) == (
        16,
        "nsubj",
        "NOUN",
        "Number=Sing",
        "ROOT",
    )
    assert len(loaded.parse("").to_pandas()) == len(loaded.parse("").to_spacy()) == 0
    assert len(list(loaded.parse("It rained. We left.", until="tokeniser").to_spacy().sents)) == 2
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(dptk.ConfigError, match="pip install pandas"):
        dptk.Treebank(GOLD).to_pandas()
