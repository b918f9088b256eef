import json
import random

import pytest
from support import DEV, TEST, TRAIN, conllu_text


def findings(dptk, *paths):
    return json.loads(dptk("check", *paths, "--json").stdout)["findings"]


def planted(write, change):
    """Change some rows of the training file, and return it with their lines."""
    rows = [line.split("\t") for line in TRAIN.read_text().split("\n")]
    lines = change([(line, row) for line, row in enumerate(rows, 1) if row[0].isdigit() and row[6] != "0"])
    return write("planted.conllu", "\n".join(map("\t".join, rows))), lines


def test_misspelt_values_come_first_with_their_corrections(dptk, write):
    def misspell(words):
        lines = {}
        for place, old, new in ((3, "NOUN", "NUON"), (7, "nsubj", "nsbj"), (5, "Number=Plur", "Number=Plr")):
            line, row = next((line, row) for line, row in words if row[place] == old and line not in lines)
            row[place], lines[line] = new, old
        return lines

    path, lines = planted(write, misspell)
    assert {own["line"]: own["suggestion"] for own in findings(dptk, path)[:3]} == lines
    assert f"planted.conllu:{min(lines)}: " in dptk("check", path).stdout


@pytest.mark.parametrize(
    ("place", "values"), [(7, ["obj", "amod", "case", "aux"]), (3, ["NOUN", "VERB", "ADP"]), (6, None)]
)
def test_planted_errors_are_disputed(dptk, write, place, values):
    def spoil(words):
        chooser, lines = random.Random(1), set()
        for line, row in chooser.sample(
            [(line, row) for line, row in words if values or (row[7] == "det" and int(row[0]) > 3)], 20
        ):
            row[place] = chooser.choice([value for value in values or ["1"] if value != row[place]])
            lines.add(line)
        return lines

    path, lines = planted(write, spoil)
    assert len(lines & {own["line"] for own in findings(dptk, path)[:60]}) >= 14


def test_variation_shared_sentences_and_cycles_are_found(dptk, write):
    def sentence(label, heads=(2, 0, 2, 3, 3)):
        return conllu_text(heads, list("abcde"), labels=["x", "root", label, "x", "x"])

    first, second = write("a", sentence("y") * 3 + sentence("x")), write("b", sentence("y", (2, 0, 4, 3, 3)))
    found = {(own["file"][-1], own["line"], own["kind"], own["suggestion"]) for own in findings(dptk, first, second)}
    in_second = {("b", 1, "duplicate", None), ("b", 3, "inconsistent", "2"), ("b", 4, "cycle", None)}
    assert found == {("a", 21, "inconsistent", "y"), *in_second}


def test_words_stay_text_and_empty_files_are_refused(dptk, write, tmp_path):
    path = write("odd", DEV.read_text() + conllu_text([0], ["</script>\x1b[2J"], ["NUON"]))
    assert "\x1b" not in (text := dptk("check", path).stdout) and "</script>" in text
    dptk("check", path, TEST, "-o", tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().count("</script>") == 2
    assert "no sentences" in dptk("check", write("empty", ""), status=1).stderr
    assert "no tags and no trees" in dptk("check", write("text", "Some words."), status=1).stderr
