"""A tiny random encoder, so that the tests of the neural parser need no network."""

import string
import zlib

import numpy as np

SMALL = [
    f"--set={setting}"
    for setting in (
        "network={size: 24, layers: 1, arc_size: 24, label_size: 12, spelling_size: 16, spelling_bits: 10}",
        "train.learning_rate=0.01",
        "train.dropout=0.1",
    )
]
TINY = [
    "--set=network={word_size: 32, size: 24, layers: 2, role_size: 24}",
    "--set=train={epochs: 8, learning_rate: 0.01}",
]


def write_encoder(folder, seed=0):
    """Write a BERT of two layers whose pieces are letters, with a window of 48 of them."""
    import torch
    from transformers import BertConfig, BertModel, BertTokenizerFast

    letters = string.ascii_lowercase + string.digits + string.punctuation
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *letters, *(f"##{letter}" for letter in letters)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "vocab.txt").write_text("\n".join(pieces) + "\n")
    BertTokenizerFast.from_pretrained(folder).save_pretrained(folder)
    sizes = {"hidden_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 32}
    network = BertModel(BertConfig(vocab_size=len(pieces), max_position_embeddings=52, **sizes))
    for name, values in network.named_parameters():  # RandomState's streams are the same in every version
        noise = np.random.RandomState(zlib.crc32(name.encode()) ^ seed).normal(0, 0.2, values.shape)
        values.data = torch.tensor(noise + name.endswith("LayerNorm.weight"), dtype=torch.float32)
    network.save_pretrained(folder)
    return folder
