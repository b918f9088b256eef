"""A student learns from gold trees and from a teacher's analysis of text, which is paid for once."""

import pytest
from support import DEV, ROOT, TEST, TRAIN, agreement, conllu_text, rows_of

import dptk as api

pytestmark = pytest.mark.slow


@pytest.fixture
def teach(dptk, model, write, tmp_path):
    lines = dptk("convert", TRAIN, "--to=text").stdout.splitlines(keepends=True)
    texts = write("a.txt", "".join(lines[:300])), write("b.txt", "".join(lines[300:]))

    def train(*options, preset="fast", teacher=model, status=0):
        teaching = "--teacher", teacher, "--unlabelled", *texts, "--teacher-output", tmp_path / "taught"
        return dptk(
            "train", preset, "--train", DEV, *teaching, "-o", tmp_path / "student", *options, status=status
        ).stderr

    return train


def test_the_student_beats_a_model_of_the_gold_trees_alone(dptk, teach, tmp_path):
    assert "; 0 were kept from before" in teach()
    dptk("train", "fast", "--train", DEV, "-o", tmp_path / "alone")
    student, alone = (dptk("parse", tmp_path / name, TEST, "--retag").stdout for name in ("student", "alone"))
    for columns in ([3], [6, 7]):
        assert agreement(student, TEST.read_text(), *columns) > agreement(alone, TEST.read_text(), *columns) + 3


def test_only_missing_parts_are_annotated_again(teach, tmp_path):
    teach()
    first, parts = (tmp_path / "student").read_bytes(), sorted((tmp_path / "taught").iterdir())
    assert len(parts) == 3 and "already trained" in teach("--resume")
    parts[0].unlink()
    times = [part.stat().st_mtime_ns for part in parts[1:]]
    assert "annotated 0 words" not in teach("--force")
    assert (tmp_path / "student").read_bytes() == first and times == [part.stat().st_mtime_ns for part in parts[1:]]
    assert "another --teacher" in teach("--resume", teacher=ROOT / "tests/released/fast-1.model", status=2)


def test_the_filters_leave_out_sentences(teach):
    def count(*options):
        return int(teach("--force", *options).split("teacher: training on ")[1].split()[0])

    assert count() == 400 > count("--set=distillation.min_confidence=0.9") > 0
    assert 0 < count("--set=distillation.max_length=8") < 200


def test_what_cannot_teach_or_learn_is_refused(dptk, teach, model, tmp_path):
    assert "only tags" in teach(teacher=ROOT / "tests/released/tagger-1.model", status=2)
    assert "cannot teach" in teach(teacher=ROOT / "tests/released/hiero-1.model", status=2)
    assert "cannot learn from a teacher" in teach(preset="pcfg-cky", status=2)
    assert (
        "go together"
        in dptk("train", "fast", "--train", DEV, "--teacher", model, "-o", tmp_path / "m", status=2).stderr
    )


def test_a_neural_teacher_from_python(neural_model, monkeypatch, tmp_path):
    monkeypatch.setattr("dptk.workflows.teaching.default_folder", lambda: tmp_path)
    student = api.train("fast", DEV, teacher=neural_model, unlabelled=api.Treebank.from_words([["Bees", "hum"]]))
    assert len(list(tmp_path.iterdir())) == 1 and len(student.parse("Bees hum.")) == 1


def test_paragraphs_are_split_into_sentences(dptk, model, write, tmp_path):
    text = write("text", "The rain fell on the house. Then the wind came along. Nobody could sleep.\n")
    options = "--teacher", model, "--unlabelled", text, "--teacher-output", tmp_path / "taught", "-o", tmp_path / "m"
    assert "teacher: training on 3 sentences" in dptk("train", "fast", "--train", DEV, *options).stderr


def test_a_teachers_shards_teach_as_the_teacher_does(dptk, model, teach, write, tmp_path):
    teach()
    for number in (1, 2):
        texts = tmp_path / "a.txt", tmp_path / "b.txt"
        dptk("parse", model, *texts, f"--shard={number}/2", "--confidence", "-o", tmp_path / f"part{number}")
    train = "train", "fast", "--train", DEV, "-o", tmp_path / "other", "--taught"
    dptk(*train, tmp_path / "part1", tmp_path / "part2")
    assert dptk("parse", tmp_path / "other", TEST).stdout == dptk("parse", tmp_path / "student", TEST).stdout
    assert "for text use --teacher" in dptk(*train, tmp_path / "a.txt", "--force", status=1).stderr
    assert (
        "with --confidence" in dptk(*train, TRAIN, "--force", "--set=distillation.min_confidence=0.5", status=1).stderr
    )
    assert "either it or --teacher" in teach("--taught", TRAIN, status=2)


@pytest.mark.parametrize("preset", ["fast", "accurate", "top-down"])
def test_every_portion_is_learnt_from(preset, write):
    def sentences(label, noun):
        return conllu_text([2, 0], [noun, "ran"], ["NOUN", "VERB"], [label, "root"]) * 100

    taught = write("taught", sentences("obj", "zig") + sentences("nmod", "zag") + sentences("obl", "zog"))
    student = api.train(preset, DEV, taught=taught, settings={"distillation.portion_words": 200, "train.epochs": 6})
    parsed = student.parse([[(noun, "NOUN"), ("ran", "VERB")] for noun in ("zig", "zag", "zog")])
    assert [sentence[0].deprel for sentence in parsed] == ["obj", "nmod", "obl"]


def test_the_gold_sentences_are_repeated_until_they_have_their_share(dptk, tmp_path):
    def parsed(setting):
        train = "train", "fast", "--train", DEV, "--taught", TRAIN, f"--set=distillation.{setting}"
        dptk(*train, "-o", tmp_path / "model", "--force")
        return dptk("parse", tmp_path / "model", TEST, "--confidence").stdout

    gold, taught = (sum(map(len, rows_of(path.read_text()))) for path in (DEV, TRAIN))
    assert parsed(f"gold_share={3 * gold / taught}") == parsed("gold_weight=3") != parsed("gold_weight=1")


def test_a_training_in_portions_is_resumed_exactly(dptk, tmp_path, interrupted):
    train = "train", "fast", "--train", DEV, "--taught", TRAIN, "--set=distillation.portion_words=2500"
    dptk(*train, "-o", tmp_path / "whole")
    resume = *train, "--resume", "--checkpoint-interval=0", "-o", tmp_path / "resumed"
    interrupted("dptk.labelling.labeller.LabelLearner.learn", 2, *resume)
    assert "\nepoch 1/" not in dptk(*resume).stderr
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()
