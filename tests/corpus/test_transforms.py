"""Tree transforms: their shapes, their inverses, and `convert --transform`."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, TEST, read_trees

from dptk.corpus.constituents import Tree
from dptk.corpus.transforms import Transform, split_names
from dptk.formats.ptb import format_tree

TREES = ROOT / "data-samples" / "english-trees" / "train.ptb"
PAPER = ["LB", "RB1", "RB0", "LC", "LB,LC", "LC,RB", "LC,RB,ANN", "RB,LC", "PA,RB0", "LCA,RB0", "PA,LC,RB"]
OTHERS = ["RB2", "LC,LB", "RB0,LC", "V3,RB2,H1", "LB,H0", "RB1,H2,PA", "LC,PA,LCA", "LCA,PA,LC,RB,H1,ANN,LB"]

labels = st.sampled_from(["S", "NP", "", "A/B", "A^B", "A>B", "+", "~", "@", "%2F", "%", "NP-SBJ=1"])
trees = st.recursive(
    st.builds(Tree, labels, word=st.just("w")),
    lambda children: st.builds(Tree, labels, st.lists(children, max_size=5)),
    max_leaves=15,
)


@pytest.mark.slow
@settings(max_examples=60)
@given(trees)
def test_every_composition_inverts_whatever_the_labels(tree):
    before = format_tree(tree)
    for names in PAPER + OTHERS:
        transform = Transform(split_names(names))
        assert transform.undo(transform.apply(tree)) == tree, names
    assert format_tree(tree) == before


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("LB", "(S (NP (D+J (D a) (J b)) (N c)) (V d))"),
        ("LB,H1", "(S (NP (NP+N (D a) (J b)) (N c)) (V d))"),
        ("RB2", "(S (NP (D a) (NP>D (J b) (N c))) (V d))"),
        ("RB1", "(S (NP (D a) (NP>D (J b) (NP>D>J (N c)))) (S>NP (V d)))"),
        ("RB0,H1", "(S (NP (D a) (NP>D (J b) (NP>J (N c) (NP>N)))) (S>NP (V d) (S>V)))"),
        ("LC", "(S (D a) (S/D (J b) (N c) (S/NP (V d) (S/S))))"),
        (
            "LC ∘ RB ∘ ANN",
            "(S (D a) (S>D (S/D (S/D@NP (J b) (S/D>J@NP (N c) (S/D>J>N@NP (S/NP (S/NP@S (V d) (S/NP>V@S (S/S))))))))))",
        ),
    ],
)
def test_shapes(names, expected):
    (tree,) = read_trees("(S (NP (D a) (J b) (N c)) (V d))")
    assert format_tree(Transform(split_names(names)).apply(tree)) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [("V1", "A B C D E"), ("PA", "A B^A C^B D^B E^D"), ("V3", "A B^A C^B^A D^B^A E^D^B"), ("LCA", "A B~A C~A D E~D")],
)
def test_annotations(name, expected):
    (tree,) = read_trees("(A (B (C (t w)) (D (E (t w)))))")
    assert [node.label for node in Transform([name]).apply(tree).nodes() if not node.word] == expected.split()


def test_a_deep_tree():
    (tree,) = read_trees("(A " * 1500 + "(t w)" + " (t w))" * 1500)
    transform = Transform(["PA", "LCA", "LC", "RB", "ANN"])
    assert transform.undo(transform.apply(tree)) == tree


@pytest.mark.parametrize("names", [*PAPER, "LC,RB0"])
@pytest.mark.parametrize("top", ["(TOP ", "( "])
def test_convert_there_and_back(dptk, names, top):
    text = TREES.read_text().replace("(TOP ", top)
    changed = dptk("convert", "--transform", names, stdin=text).stdout
    assert changed != text
    assert dptk("convert", "--undo-transform", names, stdin=changed).stdout == text


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ((TREES, "--transform", "RB7"), 2, "unknown transform 'RB7'"),
        ((TREES, "--transform", "RB0,RB1"), 2, "second transform"),
        ((TREES, "--transform", "PA,H1"), 2, "just after LB or an RB"),
        ((TREES, "--transform", "RB,ANN"), 2, "just after LC, RB"),
        ((TREES, "--transform", "PA", "--to", "conllu"), 2, "--to ptb"),
        ((TEST, "--transform", "PA"), 1, "not bracketed trees"),
        ((TREES, "--undo-transform", "LC,RB"), 1, "train.ptb:1: the transforms LC ∘ RB did not make"),
    ],
)
def test_convert_refuses(dptk, arguments, status, message):
    assert message in dptk("convert", *arguments, status=status).stderr


@pytest.mark.slow
@settings(max_examples=60)
@given(trees)
def test_original_labels_undo_a_transform_that_only_adds_and_renames_phrases(tree):
    for names in ["", *PAPER, *OTHERS]:
        transform = Transform(split_names(names))
        changed = transform.apply(Tree("TOP", [tree]))
        labels = transform.original_labels([node.label for node in changed.nodes() if node.word is None])
        if "LC" in transform.names:
            assert labels is None
        else:
            expected = ["TOP", *(node.label for node in tree.nodes() if node.word is None)]
            assert [label for label in labels if label is not None] == expected, names
