"""Files that released versions wrote. They are never regenerated."""

import pytest
from support import ROOT

RELEASED = ROOT / "tests" / "released"
SYSTEMS = (
    *("fast", "tagger", "top-down", "arc-eager", "arc-eager-table", "stack-swap", "sequence"),
    *("mst", "eisner3", "rerank-stacked", "rerank-variational", "ensemble"),
)


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_released_model_parses_as_it_did(dptk, name):
    parsed = dptk("parse", RELEASED / f"{name}-1.model", RELEASED / "input.conllu").stdout_bytes
    assert parsed == (RELEASED / f"{name}-1.conllu").read_bytes()


def test_a_released_forest_is_reranked_as_it_was(dptk):
    reranked = dptk("rerank", RELEASED / "rerank-stacked-1.model", RELEASED / "rerank-stacked-1.forest").stdout_bytes
    assert reranked == (RELEASED / "rerank-stacked-1.conllu").read_bytes()
