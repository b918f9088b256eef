import gzip
import itertools
import json
import random
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEV, conllu_text, is_projective, random_brackets, random_tree

SVG = "{http://www.w3.org/2000/svg}"
GOLD_TREE = "( (S (NP-SBJ (PRP I)) (VP (VBD saw) (NP (NP (NN it)) (PP (IN at) (NP (-NONE- *) (NN sea)))))))\n"


@pytest.fixture(scope="session")
def image(dptk):
    def draw(text, *options):
        return ElementTree.fromstring(dptk("view", "-", "--to", "svg", *options, stdin=text.encode()).stdout_bytes)

    return draw


def texts(svg, kind):
    return [text for text in svg.iter(f"{SVG}text") if text.get("class") == kind]


def strings(svg, kind):
    return [text.text for text in texts(svg, kind)]


def lines(svg, kind=None):
    found = (line.get("points").split() for line in svg.iter(f"{SVG}polyline") if line.get("class") == kind)
    return [[tuple(map(int, point.split(","))) for point in points] for points in found]


def drawn_heads(svg, kind=None):
    """Read the arcs back from the geometry alone: each end belongs to the nearest word."""
    centres = [int(word.get("x")) for word in texts(svg, "word")]

    def word_at(point):
        return 1 + min(range(len(centres)), key=lambda word: abs(centres[word] - point[0]))

    return {word_at(line[-1]): word_at(line[0]) if len(line) > 2 else 0 for line in lines(svg, kind)}


def crosses(svg):
    segments = [sorted(pair) for line in lines(svg) for pair in itertools.pairwise(line)]
    flat, upright = ([(a, b) for a, b in segments if a[axis] == b[axis]] for axis in (1, 0))
    return any(a[0] < c[0] < b[0] and c[1] < a[1] < d[1] for a, b in flat for c, d in upright)


def sections(page):
    return list(ElementTree.fromstring(re.search("<main>.*</main>", page, re.S)[0].replace("data-wrong ", 'wrong="" ')))


def numbers(found):
    return [int(section.get("id")[1:]) for section in found]


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from(["wordword", "كتبكتبكتب"]))
def test_the_picture_gives_back_the_tree(image, seed, length, word):
    heads = random_tree(random.Random(seed), length, single_root=False)
    svg = image(conllu_text(heads, [word] * length))
    assert drawn_heads(svg) == dict(enumerate(heads, 1))
    assert crosses(svg) == (not is_projective(heads))
    beams = [(line[2][1], *sorted((line[0][0], line[-1][0]))) for line in lines(svg) if len(line) > 2]
    assert not any(a[0] == b[0] and a[2] >= b[1] for a, b in itertools.pairwise(sorted(beams)))
    assert all(
        0 <= x <= int(svg.get("width")) and 0 <= y <= int(svg.get("height")) for line in lines(svg) for x, y in line
    )


@given(st.integers(0, 10**6), st.integers(1, 9))
def test_a_constituency_tree_shows_every_node_and_no_lines_cross(image, seed, length):
    words = ["w" * (k + 1) for k in range(length)]
    tree = random_brackets(random.Random(seed), words, labels=("S", "A-VERY-LONG-LABEL"))
    svg = image(tree)
    assert [word.text for word in sorted(texts(svg, "word"), key=lambda word: int(word.get("x")))] == words
    assert sorted(strings(svg, None)) == sorted(re.findall(r"\((\S+)", tree))
    assert not crosses(svg)


def test_a_deep_tree_needs_no_recursion(image, write):
    tree = "(S " * 3000 + "(N a)" + ")" * 3000
    svg = image(tree, "--gold", write("gold", "(S (N a))"))
    assert strings(svg, "wrong") == ["× S"] * 2999


@pytest.mark.parametrize(
    ("words", "is_mirrored"), [("a b שלום", False), ("הילד אכל Apple", True), ("1 كتب .", True), ("我 爱 你", False)]
)
def test_words_run_as_their_script_does(image, words, is_mirrored):
    for text in (conllu_text([0, 1, 1], words.split()), "(S (X {}) (X {}) (X {}))".format(*words.split())):
        places = [int(word.get("x")) for word in texts(image(text), "word")]
        assert places == sorted(set(places), reverse=is_mirrored)


def test_wide_characters_and_long_labels_get_room(image):
    first, second = texts(image(conllu_text([0, 1], ["中华人民共和国"] * 2)), "word")
    assert int(second.get("x")) - int(first.get("x")) > 7 * 15
    _, arc = lines(image(conllu_text([0, 1], ["a", "b"], labels=["root", "n" * 30])))
    assert arc[-1][0] - arc[0][0] > 30 * 6


def test_text_stays_text(dptk, image, write):
    words = ["<b>", "</svg><script>", "&amp;\"'", "$title", "a\x01\x1b\x7f\uffff"]
    shown = [*words[:-1], "a␁␛\ufffd\ufffd"]
    text = "# sent_id = <i>\x02\n" + conllu_text([0, 1, 1, 1, 1], words, words, words)
    svg = image(text)
    assert strings(svg, "word") == shown
    assert strings(svg, None) == shown * 2
    page = dptk("view", write("<u>.conllu", text)).stdout
    (section,) = sections(page)
    assert (section.findtext("p"), section.findtext("h2/bdi")) == (" ".join(shown), "<i>␂")
    assert "<u>" not in page and "&lt;u&gt;.conllu" in page


def test_wrong_arcs_and_tags_are_signed_and_corrected(image, write):
    gold = write("gold", conllu_text([2, 0, 2, 3], tags="ABCD", labels=["a", "root", "c", "d"]))
    svg = image(conllu_text([2, 0, 2, 2], tags="ABZD", labels=["a:b", "root", "c", "d"]), "--gold", gold)
    assert drawn_heads(svg) == {2: 0, 3: 2}
    assert (drawn_heads(svg, "wrong"), drawn_heads(svg, "gold")) == ({1: 2, 4: 2}, {1: 2, 4: 3})
    assert (strings(svg, "wrong"), strings(svg, "gold")) == (["× Z", "× a:b", "× d"], ["+ C", "+ a", "+ d"])
    assert strings(svg, "caption")[0] == "Sentence 1 · 1 wrong head, 1 wrong label"


def test_labels_that_one_side_lacks_are_not_errors(image, write):
    svg = image("w1\tN\t2\nw2\tV\t0\n", "--gold", write("gold", conllu_text([2, 0])))
    assert strings(svg, "caption") == ["Sentence 1 · correct"]
    assert not strings(svg, "wrong")


def test_a_parse_need_not_be_a_tree(image, write):
    svg = image(conllu_text([2, 1, 3, "_"]), "--gold", write("gold", conllu_text([0, 1, 1, 1])))
    assert strings(svg, "wrong") == ["× dep", "× dep (own head)"]
    assert drawn_heads(svg, "gold") == {1: 0, 3: 1, 4: 1}


def test_brackets_are_compared_without_traces_function_tags_or_the_top(image, write):
    gold = write("gold", GOLD_TREE)
    same = "(TOP (S (NP (PRP I)) (VP (VBD saw) (NP (NP (NN it)) (PP (IN at) (NP (NN sea)))))))"
    assert strings(image(same, "--gold", gold), "caption") == ["Sentence 1 · correct"]
    svg = image("(S (NP (PRP I)) (VP (VBD saw) (NP (NN it)) (ADVP (IN at) (NP (VB sea)))))", "--gold", gold)
    assert (strings(svg, "wrong"), strings(svg, "gold")) == (["× VB", "× ADVP"], ["+ NN", "+ PP", "+ NP"])
    assert strings(svg, "caption")[0] == "Sentence 1 · 1 wrong bracket, 2 missed brackets"


def test_failed_and_partial_parses(dptk, write):
    gold = write("gold", "(S (N a) (V b))\n" * 3)
    page = dptk("view", write("parsed", "(N a) (V b)\n\n(S (N a) (V b))\n"), "--gold", gold).stdout
    verdicts = [section.findtext("h2/span") for section in sections(page)]
    assert verdicts == ["1 missed bracket", "1 failed parse, 1 missed bracket", "correct"]


def test_a_bracketed_gold_file_serves_for_dependencies(dptk, image, write):
    gold = write("gold", GOLD_TREE)
    svg = image(dptk("convert", gold).stdout, "--gold", gold)
    assert strings(svg, "caption") == ["Sentence 1 · correct"]
    assert drawn_heads(svg) == {1: 2, 2: 0, 3: 2, 4: 3, 5: 4}


def test_the_wrong_sentences_are_those_that_eval_counts(dptk, write, tmp_path):
    text = DEV.read_text(encoding="utf-8")
    parsed, out = write("parsed", text.replace("\tobj\t", "\tiobj\t")), tmp_path / "out.html"
    damaged = [k for k, block in enumerate(text.split("\n\n"), 1) if "\tobj\t" in block]
    result = dptk("view", parsed, "--gold", DEV, "-o", out)
    page = out.read_text(encoding="utf-8")
    assert numbers(section for section in sections(page) if "wrong" in section.attrib) == damaged
    assert f"drew 80 of 80 sentences, {len(damaged)} of them wrong" in result.stderr
    scores = json.loads(dptk("eval", DEV, parsed, "--convention", "conll07", "--json").stdout)
    assert scores["labelled_complete"] == pytest.approx(100 - 100 * len(damaged) / 80, abs=0.01)
    assert numbers(sections(dptk("view", parsed, "--gold", DEV, "--only-wrong").stdout)) == damaged
    assert not re.search(r'src=|href="[^#]|url\(|@import', page)


def test_the_filter_is_offered_only_with_gold(dptk):
    hidden = '<label hidden><input id="only-wrong"'
    assert hidden in dptk("view", DEV).stdout
    assert hidden not in dptk("view", DEV, "--gold", DEV).stdout


def test_nothing_wrong_is_no_error(image, write):
    svg = image(GOLD_TREE, "--gold", write("gold", GOLD_TREE), "--only-wrong")
    assert strings(svg, "caption") == ["No sentences to show."]


@pytest.mark.parametrize(
    ("ranges", "expected"), [("7", [7]), ("9,2-4, 3", [9, 2, 3, 4]), ("79-", [79, 80]), ("80-99", [80])]
)
def test_picking_sentences(dptk, ranges, expected):
    assert numbers(sections(dptk("view", DEV, "--sentences", ranges).stdout)) == expected


@pytest.mark.parametrize(("name", "start"), [("a.SVG", b"<svg"), ("a.htm", b"<!DOCTYPE"), ("a.svg.gz", b"<svg")])
def test_the_name_gives_the_format(dptk, tmp_path, name, start):
    dptk("view", DEV, "--sentences", 1, "-o", tmp_path / name)
    content = (tmp_path / name).read_bytes()
    assert (gzip.decompress(content) if name.endswith(".gz") else content).startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *(([DEV, "--sentences", ranges], "write as in 3,10-20") for ranges in ("0", "5-2", "a", "1,", "-3")),
        ([DEV, "--sentences", "81"], "no sentence 81 in 80 sentences"),
        ([DEV, "--only-wrong"], "give --gold"),
        ([DEV, "-o", "out.png"], "end it in .html, .svg"),
        (["-", "--gold", "-"], "stdin cannot be both"),
    ],
)
def test_bad_usage(dptk, arguments, message):
    assert message in dptk("view", *arguments, status=2).stderr


@pytest.mark.parametrize(
    ("parsed", "gold", "message"),
    [
        (conllu_text([0], ["a"]), conllu_text([0], ["b"]), "parsed:1: sentence 1 is not the gold file's"),
        ("(S (N a))\n(S (N b))", "(S (N a))\n(S (N c))", "parsed:2: sentence 2 is not the gold file's"),
        (conllu_text([0, 7]), conllu_text([0, 1]), "parsed:2: "),
        (conllu_text([0, 1]), conllu_text([2, 1]), "gold:1: "),
        ("", "", "parsed: there are no sentences"),
    ],
)
def test_bad_data_leaves_the_output_alone(dptk, write, parsed, gold, message):
    out = write("out.html", "old")
    assert message in dptk("view", write("parsed", parsed), "--gold", write("gold", gold), "-o", out, status=1).stderr
    assert out.read_text() == "old"
