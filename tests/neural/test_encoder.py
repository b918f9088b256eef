import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DEV, conllu_text, read_text

from dptk.formats.reading import Reader
from dptk.neural.config import EncoderConfig
from dptk.runtime.errors import DataError

pytestmark = pytest.mark.slow


def opened(folder, **settings):
    from dptk.neural.encoder import Encoder

    return Encoder(EncoderConfig(name=str(folder), **settings))


@given(st.lists(st.integers(1, 6), min_size=1, max_size=60), st.integers(12, 40))
def test_windows_give_each_word_once_and_fit(counts, size):
    from dptk.neural.encoder import windows

    offsets = np.cumsum([0, 3, *counts, 2])  # other sentences lie before and after
    found = list(windows(offsets, 1, len(counts) + 1, size))
    assert [word for w in found for word in range(w.first, w.last)] == list(range(1, len(counts) + 1))
    assert all(1 <= w.start <= w.first < w.last <= w.end <= len(counts) + 1 for w in found)
    assert all(offsets[w.end] - offsets[w.start] <= size for w in found)
    assert (len(found) == 1) == (sum(counts) <= size)


def test_a_words_vector_is_the_mean_of_its_pieces(encoder):
    from transformers import AutoModel, AutoTokenizer

    sentences = [["a", "dog", "barked"], ["so"]]
    corpus = read_text("".join(conllu_text([0] * len(words), words) for words in sentences))
    expected = []
    for words in sentences:
        pieces = AutoTokenizer.from_pretrained(encoder)(words, is_split_into_words=True, return_tensors="pt")
        states = AutoModel.from_pretrained(encoder)(**pieces, output_hidden_states=True).hidden_states
        owners = np.array(pieces.word_ids())
        expected += [[states[k][0].detach().numpy()[owners == w].mean(0) for k in (0, 2)] for w in range(len(words))]
    assert np.allclose(opened(encoder, layers=[0, 2])(corpus), expected, atol=5e-3)


def test_integers_stay_close_to_floats(encoder):
    corpus, own = Reader().read([DEV]), opened(encoder)
    exact = own(corpus).astype(float)
    own.speed_up(own.measure(corpus))
    assert 0 < np.abs(own(corpus) - exact).mean() < 0.03 * exact.std()


def write_byte_encoder(folder):
    """Write a ModernBERT, whose generic tokeniser marks the start of a word only by the space before it."""
    from tokenizers import Tokenizer, models, pre_tokenizers, processors
    from transformers import ModernBertConfig, ModernBertModel, PreTrainedTokenizerFast

    pieces = ["<s>", "</s>", "<pad>", *sorted(pre_tokenizers.ByteLevel.alphabet())]
    own = Tokenizer(models.BPE({piece: k for k, piece in enumerate(pieces)}, []))
    own.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    own.post_processor = processors.TemplateProcessing("<s> $A </s>", special_tokens=[("<s>", 0), ("</s>", 1)])
    PreTrainedTokenizerFast(tokenizer_object=own, pad_token="<pad>").save_pretrained(folder)
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 8}
    ModernBertModel(ModernBertConfig(vocab_size=len(pieces), pad_token_id=2, **sizes)).save_pretrained(folder)
    return folder


def test_each_word_is_read_after_a_space(tmp_path):
    own = opened(write_byte_encoder(tmp_path))
    assert own._tokeniser.convert_ids_to_tokens(own.probe()[0]) == ["Ġ", "T", "h", "e"]


def test_the_encoders_config_cannot_name_code_or_other_weights(encoder, tmp_path):
    folder = shutil.copytree(encoder, tmp_path / "encoder")
    hostile = {"attn_implementation": "someone/kernel", "transformers_weights": "other.safetensors"}
    config = {**json.loads((folder / "config.json").read_text()), **hostile, "_attn_implementation_internal": "a/b"}
    (folder / "config.json").write_text(json.dumps(config))
    assert opened(folder).checksum == opened(encoder).checksum


def test_a_folder_is_remembered_by_its_full_path_and_never_downloaded(encoder, tmp_path, monkeypatch):
    monkeypatch.chdir(encoder.parent)
    assert EncoderConfig(name=encoder.name).name == str(encoder)
    with pytest.raises(DataError, match="folder does not exist"):
        opened(tmp_path / "gone")


def test_a_tokeniser_that_has_come_to_cut_differently_is_refused(dptk, neural_model, monkeypatch):
    monkeypatch.setattr("dptk.neural.encoder.Encoder.probe", lambda _: [[1]])
    assert "no longer cuts words" in dptk("parse", neural_model, DEV, status=1).stderr


@pytest.mark.parametrize(("given", "expected"), [(None, "1"), ("0", "0")])
def test_telemetry_is_off_unless_the_user_chooses(given, expected):
    environment = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    program = "import os, sys, dptk.neural; print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    environment |= {"ORT_DISABLE_TELEMETRY": given} if given else {}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment).split() == [
        expected.encode(),
        b"False",
    ]
