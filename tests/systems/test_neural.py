"""The neural parser, as a user runs it. The first tests are of the compact parser too."""

import json
import shutil
import sys

import numpy as np
import pytest
from neural_support import SMALL, write_encoder
from support import DEV, TEST, TRAIN, conllu_text, heads_of, is_projective, is_tree, rows_of, run_process

pytestmark = pytest.mark.slow


def scores(dptk, parsed, tmp_path):
    (tmp_path / "parsed.conllu").write_text(parsed, encoding="utf-8")
    return json.loads(dptk("eval", TEST, tmp_path / "parsed.conllu", "--json").stdout)


def share_right(parsed, column):
    rows = ([row[column] for rows in rows_of(text) for row in rows] for text in (parsed, TEST.read_text("utf-8")))
    return np.mean([found == gold for found, gold in zip(*rows, strict=True)])


@pytest.fixture(params=["neural_model", "compact_model"])
def network(request):
    return request.getfixturevalue(request.param)


def test_it_learns_trees_tags_and_lemmas(dptk, network, tmp_path):
    parsed = dptk("parse", network, TEST, "--retag").stdout
    assert scores(dptk, parsed, tmp_path)["las"] > 55
    assert all(0.7 < share_right(parsed, column) < 1 for column in (2, 3, 4, 5))
    assert all(is_tree(heads) and heads.count(0) == 1 for heads in heads_of(parsed))
    kept = dptk("parse", network, TEST, "--threads", 2).stdout
    assert heads_of(kept) == heads_of(parsed) and share_right(kept, 3) == 1


def test_a_saved_model_scores_on_dev_as_it_did_in_training(dptk, network):
    parsed, gold = heads_of(dptk("parse", network, DEV).stdout), heads_of(DEV.read_text("utf-8"))
    share = np.mean(np.concatenate(parsed) == np.concatenate(gold))
    assert json.loads(dptk("info", network, "--json").stdout)["dev"]["uas"] == pytest.approx(100 * share)


@pytest.mark.parametrize("decoder", ["mst", "eisner"])
def test_lists_confidences_and_forests(dptk, network, tmp_path, decoder):
    parse = "parse", network, TEST, f"--set=search.decoder={decoder}"
    best = dptk(*parse).stdout
    listed = dptk(*parse, "--kbest", 3, "--confidence", "--forest", tmp_path / "forest").stdout
    blocks = listed.strip().split("\n\n")
    firsts = "\n\n".join(block for block in blocks if "# rank = 1\n" in block)
    assert heads_of(firsts) == heads_of(best) and len(blocks) > 2.9 * len(heads_of(best))
    assert all(map(is_tree if decoder == "mst" else is_projective, heads_of(listed)))
    confidences = np.array([float(row[9].rpartition("=")[2]) for rows in rows_of(firsts) for row in rows])
    is_right = np.concatenate(heads_of(best)) == np.concatenate(heads_of(TEST.read_text("utf-8")))
    assert confidences[is_right].mean() > confidences[~is_right].mean() + 0.1
    oracle = json.loads(dptk("oracle", TEST, tmp_path / "forest", "--json").stdout)
    assert oracle["uas"] > 100 * is_right.mean()


def test_long_sentences_and_words_without_pieces_get_trees(dptk, network):
    sentences = [["the", "dog", "saw"] * 40, ["\u200b", "\u0301", "[SEP]", "x" * 90, "dog"], ["\u200b"]]
    text = "".join(conllu_text([0] * len(words), words) for words in sentences)
    for flags in ([], ["--set=search.max_length=25", "--confidence"], ["--set=search.max_length=25", "--kbest=1"]):
        parsed = dptk("parse", network, *flags, stdin=text.encode()).stdout
        assert [[row[1] for row in rows] for rows in rows_of(parsed)] == sentences
        assert all(is_tree(heads) and heads.count(0) == 1 for heads in heads_of(parsed))


def test_threads_and_interruptions_do_not_change_the_model(dptk, encoder, tmp_path, monkeypatch, interrupted):
    train = "train", "neural", "--train", DEV, f"--set=encoder.name={encoder}", *SMALL, "--set=train.epochs=3"
    monkeypatch.setattr("dptk.neural.vectors._BATCH_WORDS", 200)
    dptk(*train, "--threads=2", "-o", tmp_path / "whole")

    resume = *train, "--threads=1", "--resume", "--checkpoint-interval=0", "-o", tmp_path / "resumed"
    interrupted("dptk.neural.encoder.Encoder.__call__", 3, *resume)
    (vectors,) = (tmp_path / "resumed.checkpoint").glob("*vectors*")
    vectors.write_bytes(vectors.read_bytes()[:-100])  # as after a kill in the middle of a write
    assert "from the checkpoint" in interrupted("dptk.neural.learner.NetworkLearner.learn", 2, *resume).stderr
    assert "epoch 1/3" not in dptk(*resume).stderr
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()
    assert not (tmp_path / "resumed.checkpoint").exists()


def test_it_can_vote_in_an_ensemble(dptk, encoder, write, tmp_path):
    neural = {"extends": "neural", "encoder": {"name": str(encoder)}, "network": {"size": 16}, "train": {"epochs": 3}}
    members = {"neural": {"config": neural, "weight": 5}, "fast": {"config": {"extends": "fast"}}}
    config = write(
        "mixed.yaml",
        json.dumps({"system": "ensemble", "members": members, "normaliser": {"punctuation": True, "capitals": True}}),
    )
    dptk("train", config, "--train", DEV, "-o", tmp_path / "mixed")
    dptk("train", write("alone.yaml", json.dumps(neural | {"mender": None})), "--train", DEV, "-o", tmp_path / "alone")
    mixed, alone = (heads_of(dptk("parse", tmp_path / name, TEST).stdout) for name in ("mixed", "alone"))
    assert mixed == alone


def test_a_moved_missing_or_changed_encoder(dptk, neural_model, encoder, tmp_path):
    def parse(folder, status):
        return dptk("parse", neural_model, DEV, f"--set=encoder.name={folder}", status=status)

    assert parse(shutil.copytree(encoder, tmp_path / "copy"), 0).stdout == parse(encoder, 0).stdout
    assert "folder does not exist" in parse(tmp_path / "nowhere", 1).stderr
    assert "are not those that" in parse(write_encoder(tmp_path / "other", seed=1), 1).stderr
    (tmp_path / "copy/model.safetensors").write_bytes(b"damaged")
    assert "cannot be opened" in parse(tmp_path / "copy", 1).stderr
    (tmp_path / "copy/model.safetensors").rename(tmp_path / "copy/pytorch_model.bin")
    assert "pickles are not read" in parse(tmp_path / "copy", 1).stderr


def test_a_repositorys_code_is_never_run(dptk, neural_model, encoder, tmp_path):
    folder = shutil.copytree(encoder, tmp_path / "custom")
    (folder / "custom.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\n")
    config = json.loads((folder / "config.json").read_text())
    config |= {"model_type": "custom", "auto_map": {"AutoConfig": "custom.Config", "AutoModel": "custom.Model"}}
    (folder / "config.json").write_text(json.dumps(config))
    assert "cannot be opened" in dptk("parse", neural_model, DEV, f"--set=encoder.name={folder}", status=1).stderr
    assert not (tmp_path / "ran").exists()


def test_a_download_is_announced_and_its_failure_explained(dptk, neural_model, monkeypatch):
    def offline(*_, **__):
        raise ConnectionError("no network")

    monkeypatch.setattr("huggingface_hub.snapshot_download", offline)
    first, second = dptk("parse", neural_model, DEV, "--set=encoder.name=someone/absent", status=1).stderr.splitlines()
    assert "downloading the encoder someone/absent" in first and "cannot be downloaded (no network)" in second


def test_without_torch_the_error_names_the_extra(dptk, neural_model, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "extra `neural`" in dptk("train", "neural", "--train", DEV, "-o", tmp_path / "model", status=2).stderr
    assert "extra `neural`" in dptk("parse", neural_model, DEV, status=2).stderr
    assert "system: neural" in dptk("info", neural_model).stdout


def test_other_presets_do_not_import_torch(model):
    imports = run_process("parse", model, DEV, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert b"llvmlite" in imports and b"torch" not in imports and b"transformers" not in imports


@pytest.mark.hub
def test_a_real_encoder_by_name(dptk, tmp_path):
    name, model = "sentence-transformers/all-MiniLM-L6-v2", tmp_path / "model"
    dptk("train", "neural", "--train", TRAIN, f"--set=encoder.name={name}", *SMALL, "--set=train.epochs=5", "-o", model)
    offline = run_process("parse", model, TEST, "--retag", env={"HF_HUB_OFFLINE": "1"})
    assert offline.returncode == 0 and b"downloading" not in offline.stderr
    assert scores(dptk, offline.stdout.decode(), tmp_path)["las"] > 70
