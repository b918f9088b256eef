"""A model of any system can be sent to another process."""

import multiprocessing
import pickle

import pytest
from support import ROOT

import dptk as api

RELEASED = ROOT / "tests/released"
WORDS = [[("The", "DT"), ("dog", "NN"), ("barked", "VBD"), (".", ".")]]


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(RELEASED.glob("*model")), ids=lambda path: path.stem)
def test_every_system_survives_pickling(path):
    model = api.load(path)
    copy = pickle.loads(pickle.dumps(model))
    if model.config["system"] in ("hiero", "itg-reorder"):
        lines = (RELEASED / ("hiero-input.txt" if "hiero" in path.name else "itg-input.hfe")).read_text().splitlines()
        assert copy.translate(lines) == model.translate(lines)
    else:
        assert copy.parse(WORDS).text == model.parse(WORDS).text != ""


@pytest.mark.slow
def test_spawned_processes_parse_with_the_same_settings_and_lexicon(model, neural_model, compact_model, write):
    lexicon = write("lexicon", "dog\tcanis\tNOUN\n")
    texts = ["The dog barked. It ran.", "We left."]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for own in (
            api.load(model, settings={"search.beam": 1}, lexicon=lexicon),
            api.load(neural_model, lexicon=lexicon),
            api.load(compact_model, lexicon=lexicon),
        ):
            parsed = pool.map(own.parse, texts)
            assert parsed == list(map(own.parse, texts)) and parsed[0][0][1].lemma == "canis"
            assert pool.apply(getattr, (own, "config")) == own.config
