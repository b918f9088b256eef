import csv
import io
import json
import random

import pytest
from support import conllu_text, heads_of, random_tree

GOLD = conllu_text([2, 0, 2], labels=["nsubj:pass", "root", "obj"]) + conllu_text([0, 1])
SYSTEM = conllu_text([2, 0, 2], labels=["nsubj", "root", "obl"]) + conllu_text([2, 0])


def test_scores(dptk, write):
    gold, system = write("gold", GOLD), write("system", SYSTEM)
    expected = {"uas": 60, "las": 40, "complete": 50, "root": 50, "tokens": 5, "sentences": 2}
    assert json.loads(dptk("eval", gold, system, "--json").stdout).items() >= expected.items()
    assert [result["uas"] for result in json.loads(dptk("eval", gold, system, gold, "--json").stdout)] == [60, 100]
    assert "60.00" in dptk("eval", gold, system).stdout


def test_files_out_of_step_show_both_sentences(dptk, write):
    system = write("system", GOLD.split("\n\n")[0] + "\n\n" + conllu_text([0, 1], ["other", "words"]))
    message = dptk("eval", write("gold", GOLD), system, status=1).stderr
    assert message.startswith(f"{system}:5: ") and "w1 w2" in message and "other words" in message


def test_several_systems_get_intervals_and_a_test_against_the_first(dptk, write):
    gold, system = write("gold", GOLD * 20), write("system", SYSTEM * 20)
    first, second = results = json.loads(dptk("eval", gold, system, gold, "--json").stdout)
    assert first["system"] == str(system) and first["uas_low"] < 60 < first["uas_high"] and "uas_p" not in first
    assert second["uas_low"] == 100 and second["uas_p"] < 0.001
    assert json.loads(dptk("eval", gold, system, gold, "--json").stdout) == results
    assert json.loads(dptk("eval", gold, system, gold, "--json", "--seed", 2, "--samples", 9).stdout)[1]["uas_p"] == 0.1
    assert "uas_low" not in dptk("eval", gold, system, gold, "--json", "--samples", 0).stdout
    assert "bootstrap" in dptk("eval", gold, system, "--samples", 100).stdout


@pytest.mark.parametrize("style", ["text", "markdown", "latex"])
def test_every_table_names_its_convention(dptk, write, style):
    files = write("gold", GOLD), write("a", SYSTEM), write("b", GOLD)
    output = dptk("eval", *files, "--by", "all", "--convention", "conll07", "--format", style).stdout
    assert output.count("convention conll07") == 10 and "60.00" in output


def test_users_text_stays_text(dptk, write):
    gold = write("gold", conllu_text([0], labels=['=a|b_$\\%,"<']))
    outputs = {s: dptk("eval", gold, gold, "--by", "label", "--format", s).stdout for s in ("csv", "markdown", "latex")}
    rows = list(csv.reader(io.StringIO(outputs["csv"])))
    assert (rows[-1][0], rows[-1][-1], rows[-2][-1]) == ("'=a|b_$\\%,\"<", "ud", "convention")
    assert r'| =a\|b\_\$\\%,"\< |' in outputs["markdown"]
    assert r'=a\textbar{}b\_\$\textbackslash{}\%,"\textless{} &' in outputs["latex"]


@pytest.mark.parametrize("convention", ["ud", "conllx", "ptb", "evalb"])
def test_empty_files_score_zero_sentences(dptk, write, convention):
    empty = write("empty", "")
    results = json.loads(dptk("eval", empty, empty, empty, "--by", "all", "--convention", convention, "--json").stdout)
    assert [result["sentences"] for result in results] == [0, 0]
    assert "0 sentences" in dptk("oracle", empty, empty, "--convention", convention, "-o", write("best", "")).stdout


def test_the_oracle_writes_the_best_parses_and_scores_them(dptk, write, tmp_path):
    generator = random.Random(4)
    gold, *systems = ([random_tree(generator, 2 + k % 5) for k in range(50)] for _ in range(4))
    files = [write(str(k), "".join(map(conllu_text, trees))) for k, trees in enumerate([gold, *systems])]
    scores = dptk("oracle", *files, "--json", "-o", tmp_path / "best").stdout
    expected = [
        max(parses, key=lambda heads: sum(a == b for a, b in zip(heads, truth, strict=True)))
        for truth, *parses in zip(gold, *systems, strict=True)
    ]
    assert heads_of((tmp_path / "best").read_text()) == expected
    assert scores == dptk("eval", files[0], tmp_path / "best", "--json").stdout
    assert dptk("oracle", *files).stdout.splitlines()[4].startswith("oracle ")


def test_the_sizes_of_lists_are_means_over_sentences(dptk, write):
    trees = (1, [2, 0, 2]), (2, [0, 1, 2]), (3, [0, 1, 2]), (1, [0, 1])
    lists = "".join(f"# rank = {rank}\n# score = 0\n{conllu_text(heads)}" for rank, heads in trees)
    scores = json.loads(dptk("oracle", write("gold", GOLD), write("lists", lists), "--json").stdout)
    assert (scores["nodes"], scores["hyperedges"], scores["distinct"]) == (5.5, 5.5, 75)


def test_labels_break_the_oracles_ties(dptk, write):
    gold, mislabelled = write("gold", GOLD), write("a", GOLD.replace("obj", "obl"))
    assert dptk("oracle", gold, mislabelled, gold, "-o", "-").stdout == GOLD
