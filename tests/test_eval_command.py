import json

from support import conllu_text

GOLD = conllu_text([2, 0, 2], labels=["nsubj:pass", "root", "obj"]) + conllu_text([0, 1])
SYSTEM = conllu_text([2, 0, 2], labels=["nsubj", "root", "obl"]) + conllu_text([2, 0])


def test_scores(dptk, write):
    gold, system = write("gold", GOLD), write("system", SYSTEM)
    expected = {"uas": 60, "las": 40, "complete": 50, "root": 50, "tokens": 5, "sentences": 2}
    assert json.loads(dptk("eval", gold, system, "--json").stdout).items() >= expected.items()
    assert [result["uas"] for result in json.loads(dptk("eval", gold, system, gold, "--json").stdout)] == [
        60,
        100,
    ]
    assert "60.00" in dptk("eval", gold, system).stdout


def test_files_out_of_step_show_both_sentences(dptk, write):
    system = write("system", GOLD.split("\n\n")[0] + "\n\n" + conllu_text([0, 1], ["other", "words"]))
    message = dptk("eval", write("gold", GOLD), system, status=1).stderr
    assert message.startswith(f"{system}:5: ") and "w1 w2" in message and "other words" in message
