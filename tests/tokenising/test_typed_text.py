"""Text as people really have it: wrapped, listed, footnoted, abbreviated, and in characters that the treebank lacks."""

import itertools
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from support import DEV, TEST, TRAIN, column, rows_of

from dptk.corpus.alphabet import Alphabet
from dptk.tokenising import segments
from dptk.tokenising.templates import Noise, new_classifier

pytestmark = pytest.mark.slow


@pytest.fixture
def split(dptk, model):
    """Return the words of each sentence, after checking that the output rebuilds the input."""

    def run(text, *options, using=model):
        output = dptk("parse", using, "--from=prose", *options, stdin=text.encode()).stdout
        assert dptk("convert", "--from=conllu", "--to=prose", stdin=output).stdout_bytes == text.encode()
        return [" ".join(row[1] for row in rows) for rows in rows_of(output)]

    return run


@pytest.fixture
def train(dptk, write, tmp_path):
    """Train a model with no parser on sentences whose tokens have spaces between them, and + between their words."""

    def run(sentences, joiner=" "):
        blocks = []
        for sentence in sentences:
            lines, number = [], 1
            for words in (token.split("+") for token in sentence.split()):
                misc = "_" if joiner else "SpaceAfter=No"
                lines += [f"{number}-{number + len(words) - 1}\t{''.join(words)}" + "\t_" * 8] * (len(words) > 1)
                lines += [f"{number + k}\t{w}\t{w}\tX" + "\t_" * 5 + f"\t{misc}" for k, w in enumerate(words)]
                number += len(words)
            blocks.append("\n".join(lines) + "\n\n")
        dptk("train", "fast", "--set=parser=null", "--train", write("data", "".join(blocks)), "-o", tmp_path / "own")
        return tmp_path / "own"

    return run


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "The barn fell.[4] We left.[5][note 2] It rained.",
            ["The barn fell . [ 4 ]", "We left . [ 5 ] [ note 2 ]", "It rained ."],
        ),
        ("She said « It rained. » We left.", ["She said « It rained . »", "We left ."]),
        ("To do:\n1) Feed the cat\n2) Sleep", ["To do :", "1 ) Feed the cat", "2 ) Sleep"]),
        ("We need\n• bread\n• milk", ["We need", "• bread", "• milk"]),
        ("The farmer counted to\n12. Then he slept.", ["The farmer counted to 12 .", "Then he slept ."]),
        ("The gar-\r\n  dener opened the win\u00ad\ndow.", ["The gardener opened the window ."]),
        ("A title\r\rThe dog slept.\r", ["A title", "The dog slept ."]),
        (
            "We bought it at seeds.example.org or at farm.nl today.",
            ["We bought it at seeds.example.org or at farm.nl today ."],
        ),
        ("They couldn't've seen it.", ["They could n't 've seen it ."]),
    ],
)
def test_layout_is_understood(split, text, expected):
    assert split(text) == expected


def test_a_hyphen_between_two_words_stays_at_a_line_end(split):
    assert "-" in split("It was an old-\nnew house.")[0]


def test_lines_may_end_in_cr(dptk, model):
    output = dptk("parse", model, "--from=text", stdin=b"The dog slept\r\rWe left\r").stdout
    assert re.findall("sent_id = (.*)", output) == ["1", "3"]


def test_characters_that_the_treebank_lacks_are_read_as_its_own(dptk, model):
    plain, typed = "The oﬃce ﬂoor had ５ ﬁne chairs.", "The office floor had 5 fine chairs."
    first, second = (dptk("parse", model, "--from=prose", stdin=text).stdout for text in (plain, typed))
    assert [column(first, k) for k in (2, 3, 6)] == [column(second, k) for k in (2, 3, 6)]
    assert column(first, 1)[1] == "oﬃce"


def test_an_alphabet_takes_its_equivalences_from_unicode_and_the_treebank():
    hebrew, persian = Alphabet.learn({"ספר": 9, 'ד"ר': 1}), Alphabet.learn({"کتاب": 5, "۱۲": 1, "café": 1})
    assert hebrew.respelt("סֵפֶר ד״ר") == 'ספר ד"ר' and hebrew.respelt("कुछ") == "कुछ"
    assert persian.respelt("كِتـاب ١ cafÃ©") == "کتاب ۱ café"
    assert Alphabet.learn({"סֵפֶר": 9}).respelt("סֵפֶר") == "סֵפֶר"


def test_new_chains_of_affixes_are_cut_and_keep_their_vowel_points(train, split):
    prefixes, stems = (
        ["ו+", "ש+", "ב+", "ו+ב+", "ש+ל+", "ל+", ""],
        ["".join(own) for own in itertools.permutations("גדזטנסק", 3)],
    )
    model = train(f"{prefixes[k % 7]}{stem} {stems[k // 2]} ." for k, stem in enumerate(stems))
    assert split("ושלגדז גדט .", using=model) == ["ו ש ל גדז גדט ."]
    assert split("וְלַגְדָז גדט .", using=model) == ["וְ לַ גְדָז גדט ."]


def test_a_line_break_is_no_space_in_a_script_without_spaces(train, split):
    words = ["山道", "海水", "天気", "学生", "電話"]
    model = train((f"{a} は {b} を {c} 。" for a, b, c in itertools.permutations(words, 3)), joiner="")
    assert split("学\n生は電話を\n天\r\n気。山道は海水を学生。", using=model) == [
        "学生 は 電話 を 天気 。",
        "山道 は 海水 を 学生 。",
    ]


def test_the_best_cuts_are_those_that_enumeration_finds():
    draw, width = np.random.RandomState(1), len(segments.SEGMENT_ATTRIBUTES)
    classifier = new_classifier(["r1.w", "l1.w r1.w"], segments.SEGMENT_ATTRIBUTES, draw.randn(999).astype(np.float32))
    room, noise = segments._new_room(classifier), Noise()

    def score(places):
        triples = zip([0, *places], places, places[1:], strict=False)
        return sum(
            classifier.weights[room.rows[: segments._rows(classifier, *own, noise, room)]].sum() for own in triples
        )

    with np.errstate(over="ignore"):
        for count in range(3, 9):
            room.table[:] = draw.randint(50, size=(*room.table.shape[:2], width))
            last = segments._search(classifier, count, np.zeros(0, bool), noise, room)
            inner = (own for size in range(count) for own in itertools.combinations(range(1, count - 1), size))
            assert room.scores[last, count - 1] == pytest.approx(
                max(score([0, *own, count - 1]) for own in inner), 1e-5
            )


def test_unknown_abbreviations_are_learnt_from_the_known_ones(train, split):
    names, places = (
        ["Anna", "Boris", "Clara", "Derek", "Elena", "Frank"],
        ["market", "garden", "harbour", "kitchen", "station"],
    )
    known = itertools.product(["Dr.", "Mr.", "Mrs.", "Rev."], names, places)
    model = train([f"We met {title} {name} at the {place} ." for title, name, place in known], joiner=" ")
    assert split("We met Sgt. Clara at the market .", using=model) == ["We met Sgt. Clara at the market ."]


@pytest.mark.parametrize(
    "lexicon", ["Tab.\nCD-4\nNew Delhi\ndidn't\n", "Tab.\tNOUN\nCD-4\tX\nNew Delhi\tPROPN\ndidn't\tAUX\n"]
)
def test_the_forms_of_a_lexicon_are_words(dptk, model, write, lexicon):
    text = "We didn't see CD-4 in Tab. Nine of New Delhi. The tab. It fell."
    output = dptk("parse", model, "--from=prose", "--lexicon", write("forms", lexicon), stdin=text).stdout
    first, *others = ([row[1] for row in rows] for rows in rows_of(output))
    assert first == ["We", "didn't", "see", "CD-4", "in", "Tab.", "Nine", "of", "New Delhi", "."] and len(others) == 2


@pytest.mark.parametrize("mark", ["# newdoc", "# newpar"])
def test_marks_on_every_sentence_hide_nothing(dptk, write, split, tmp_path, mark):
    def marked(path):
        text = re.sub(r"(?m)^# new.*\n", "", path.read_text("utf-8"))
        return write(path.name, re.sub("(?m)^# sent_id", mark + r"\n\g<0>", text))

    options = "--set=parser=null", "--train", marked(DEV), "--dev", marked(TEST)
    dptk("train", "fast", *options, "-o", tmp_path / "model")
    assert len(split("We fed the hens. The sun rose. It was warm.", using=tmp_path / "model")) == 3
    never = dptk("train", "fast", *options, "--set=tokeniser.sentences.templates=[r9.space]", "-o", tmp_path / "never")
    assert float(re.findall(r"dev SENTENCES (\S+)", never.stderr)[-1]) < 50
    converted = dptk("convert", marked(TEST), "--to=prose")
    assert "\n\n" not in converted.stdout and "marks are ignored" in converted.stderr


def test_a_paragraph_may_start_inside_a_sentence(dptk):
    rows = "1\tSo" + "\t_" * 8 + "\n2\tyes" + "\t_" * 7 + "\tNewPar=Yes\n\n"
    assert dptk("convert", "--from=conllu", "--to=prose", stdin=rows).stdout == "So\n\nyes\n"


def test_further_data_without_ranges_or_trees_unlearns_nothing(dptk, model, write, split, tmp_path):
    flat = write("flat.conllx", dptk("convert", TRAIN, "--to=conllx").stdout)
    dptk("train", "--init", model, "--train", flat, "-o", tmp_path / "flat")
    assert "\n2-3\tdidn't\t" in dptk("parse", tmp_path / "flat", "--from=prose", stdin="We didn't go.").stdout
    tags = write("tags.conllu", ("1\tOxen\tox\tNOUN" + "\t_" * 6 + "\n2\tlow\tlow\tVERB" + "\t_" * 6 + "\n\n") * 3)
    dptk("train", "--init", model, "--train", tags, "-o", tmp_path / "tags")
    assert column(dptk("parse", tmp_path / "tags", "--from=tokens", stdin="Oxen low").stdout, 2) == ["ox", "low"]
    assert dptk("parse", tmp_path / "tags", TEST).stdout == dptk("parse", model, TEST).stdout


def test_lemmas_are_sound(dptk, model):
    output = dptk("parse", model, "--from=tokens", stdin="We saw http://a.org/Dogs #Cats \u0301eggs").stdout
    assert column(output, 2)[2:4] == ["http://a.org/Dogs", "#Cats"] and column(output, 2)[4][0] == "e"


def test_decomposed_text_gets_one_warning_whose_advice_gives_valid_output(dptk, model, write):
    text = write("text", "The cafe\u0301 closed.\n\nThe cre\u0300me fell.")
    assert dptk("parse", model, text, text, "--from=prose").stderr.count("pass --nfc") == 1
    outputs = [dptk("parse", model, text, "--from=prose", "--nfc") for _ in range(2)]
    joined = write("joined", outputs[0].stdout + outputs[1].stdout.replace("sent_id = ", "sent_id = b"))
    validator = [sys.executable, "-m", "udtools.cli", "--lang=en", "--level=2", joined]
    assert subprocess.run(validator, capture_output=True).returncode == 0 and "warning" not in outputs[0].stderr


def test_two_sets_of_tags_get_a_warning_whose_advice_works(dptk, write, tmp_path):
    other = write("other.conllu", re.sub(r"(?m)^((?:[^\t\n]*\t){4})([A-Z])", r"\1x\2", TEST.read_text("utf-8")))
    train = "train", "tagger", "--train", TRAIN, "--train", other, "-o", tmp_path / "model", "--force"
    assert f"{other}: its XPOS tags are not those of {TRAIN}" in dptk(*train).stderr
    write("other.conllu", dptk("convert", other, "--clear", "XPOS").stdout)
    messages = dptk(*train).stderr
    assert "its XPOS tags" not in messages and f"{other}:" in messages


def test_the_recipe_for_other_parsers_works_in_any_folder(dptk, write):
    config = write("mine.yaml", "extends: [parts/annotators.yaml, eisner2]")
    assert json.loads(dptk("info", config, "--json").stdout)["config"]["tokeniser"]["layout"]
