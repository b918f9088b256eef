import json
import re

import conllu
import nltk
import pytest
from support import DEV, ROOT, TEST

import dptk as api

TREE = "(S (NP (DT the) (NN dog)) (VP (VBD barked)))"


@pytest.mark.slow
@pytest.mark.parametrize("page", ["reference/python.md", "systems/graph-parsers.md"])
def test_the_examples_in_the_manual_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)[1], names)
    assert len(names.get("sentence") or names["heads"]) > 3


def test_the_example_of_pipe_prints_what_it_shows(model, capsys):
    code, shown = re.search(
        r"```python\n(for result.*?)```\s*```text\n(.*?)```",
        (ROOT / "docs/reference/python.md").read_text("utf-8"),
        re.S,
    ).groups()
    exec(code, {"model": api.load(model)})
    assert capsys.readouterr().out == shown


@pytest.mark.slow
def test_the_api_agrees_with_the_commands(dptk, model, tmp_path):
    parsed = api.load(model).parse(api.read(TEST))
    assert parsed.text == dptk("parse", model, TEST).stdout and len(parsed) == 120
    parsed.write(tmp_path / "out.gz")
    assert api.evaluate(TEST, parsed) == json.loads(dptk("eval", TEST, tmp_path / "out.gz", "--json").stdout)
    api.train("fast", api.read(DEV), settings={"seed": 3}).save(tmp_path / "a")
    dptk("train", "fast", "--train", DEV, "--seed", 3, "-o", tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_conversions_go_there_and_back(model):
    treebank = api.read(TEST)
    sentences = treebank.to_conllu()
    assert sentences == conllu.parse(treebank.text) and api.Treebank.from_conllu(sentences) == treebank
    assert api.load(model).parse(sentences) == api.load(model).parse(treebank)
    trees = api.Treebank.from_nltk([nltk.Tree.fromstring(TREE)])
    assert trees.text == TREE + "\n" and trees.to_nltk() == [nltk.Tree.fromstring(TREE)]
    assert [token["head"] for token in trees.to_conllu()[0]] == [2, 3, 0]
    assert api.evaluate(trees, trees)["f1"] == 100


def test_errors_are_exceptions_of_the_package(model):
    assert len(api.load(model).parse([])) == 0
    for sentences in (["a string"], [["a\tb"]], [[]]):
        with pytest.raises(api.DataError, match="not a list of words"):
            api.load(model).parse(sentences)
    with pytest.raises(api.ConfigError, match=r"did you mean 'search\.beam'"):
        api.load(model, settings={"search.baem": 2})
    with pytest.raises(api.DptkError, match="cannot be read"):
        api.read("nowhere")
