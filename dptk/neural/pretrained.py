"""This module finds and opens a pretrained encoder. It never runs a repository's code, and never reads a pickle."""

import hashlib
import json
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import huggingface_hub
import torch
import transformers

from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DataError

_WEIGHTS = "model*.safetensors"
_FILES = ["config.json", _WEIGHTS, "model.safetensors.index.json", "tokenizer*", "vocab.*", "merges.txt", "*.model"]
_FILES += ["special_tokens_map.json", "added_tokens.json"]
_LAYER_SHARES = 4 / 12, 6 / 12, 7 / 12, 9 / 12  # the middle layers know most about syntax
_ADVICE = "give a name on the Hugging Face Hub, or a folder, with --set encoder.name=NAME"
_SAFE = {"local_files_only": True, "trust_remote_code": False}
_loading = threading.Lock()  # transformers changes torch's global state while it loads


class Pretrained(NamedTuple):
    tokeniser: Any
    network: Any  # without the layers above the last one that is read
    layers: Sequence[int]

    def checksum(self) -> str:
        """Hash the weights and the vocabulary, and not the files, so that a copy saved in another way still fits."""
        parts = sorted(hashlib.sha256(p.detach().contiguous().numpy().data).digest() for p in self.network.parameters())
        vocabulary = json.dumps(self.tokeniser.get_vocab(), sort_keys=True).encode()
        return hashlib.sha256(b"".join([*parts, vocabulary])).hexdigest()


def first_line(error: Exception) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0][:200]


def _is_complete(folder: Path) -> bool:
    has_vocabulary = any(any(folder.glob(pattern)) for pattern in ("tokenizer.json", "vocab.*", "*.model"))
    return (folder / "config.json").is_file() and any(folder.glob(_WEIGHTS)) and has_vocabulary


def _download(name: str, advice: str) -> Path:
    log.warning(f"downloading the encoder {name} from the Hugging Face Hub; later runs reuse it")
    try:
        if not sys.stderr.isatty():
            huggingface_hub.utils.disable_progress_bars()
        return Path(huggingface_hub.snapshot_download(name, allow_patterns=_FILES))
    except Exception as error:  # the Hub's client raises the errors of several libraries
        cause = f"the encoder is no folder, is not cached, and cannot be downloaded ({first_line(error)})"
        raise DataError(f"{cause}; {advice}", name) from error


def find_encoder(name: str, advice: str = _ADVICE) -> Path:
    """Return the encoder's folder. The network is used only if the encoder is not in the Hub's local cache."""
    folder = Path(name).expanduser()
    if not folder.is_dir():
        try:
            huggingface_hub.utils.validate_repo_id(name)
        except ValueError:
            raise DataError(f"the encoder's folder does not exist; {advice}", name) from None
        if isinstance(cached := huggingface_hub.try_to_load_from_cache(name, "config.json"), str):
            folder = Path(cached).parent
        if not _is_complete(folder):
            folder = _download(name, advice)
    if not _is_complete(folder):
        cause = (
            "an encoder needs config.json, a vocabulary, and weights in model.safetensors, since pickles are not read"
        )
        raise DataError(f"{cause}; {advice}", name)
    return folder


def _chosen_layers(asked: Sequence[int], depth: int, name: str) -> list[int]:
    if max(asked, default=0) > depth:
        raise ConfigError(f"the encoder has only {depth} layers; give lower numbers in encoder.layers", name)
    return sorted(set(asked) or {max(round(share * depth), 1) for share in _LAYER_SHARES})


def open_tokeniser(folder: Path, adds_spaces: bool = True) -> Any:
    """Return the encoder's own tokeniser, which reads each word as if a space came before it."""
    if not (folder / "tokenizer.json").is_file() and any(folder.glob("*.model")) and not find_spec("sentencepiece"):
        raise ValueError("its vocabulary needs the package sentencepiece; install that")
    tokeniser = transformers.AutoTokenizer.from_pretrained(folder, add_prefix_space=True, **_SAFE)
    if adds_spaces and hasattr(tokeniser, "backend_tokenizer"):  # a generic one only stores `add_prefix_space`
        splitter = tokeniser.backend_tokenizer.pre_tokenizer
        for part in splitter if type(splitter).__name__ == "Sequence" else [splitter]:
            if hasattr(part, "add_prefix_space"):
                part.add_prefix_space = True
    return tokeniser


def open_encoder(name: str, layers: Sequence[int], adds_spaces: bool = True) -> Pretrained:
    folder = find_encoder(name)
    with _loading:
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            config = transformers.AutoConfig.from_pretrained(folder, attn_implementation=None, **_SAFE)
            config._attn_implementation = None  # the file could name code to download
            vars(config).pop("transformers_weights", None)  # it could name another file than the one that was checked
            layers = _chosen_layers(layers, config.num_hidden_layers, name)
            if config.is_encoder_decoder:
                raise ValueError("it has a decoder too")
            with suppress(AttributeError, NotImplementedError):
                config.num_hidden_layers = max(layers[-1], 1)
            tokeniser = open_tokeniser(folder, adds_spaces)
            network, report = transformers.AutoModel.from_pretrained(
                folder,
                config=config,
                attn_implementation=None,
                use_safetensors=True,
                dtype=torch.float32,
                output_loading_info=True,
                **_SAFE,
            )
        except ConfigError:
            raise
        except Exception as error:  # what a damaged or foreign folder raises depends on the kind of model
            raise DataError(f"the encoder cannot be opened ({first_line(error)}); {_ADVICE}", name) from error
    if missing := sorted(key for key in report["missing_keys"] if not key.startswith("pooler")):
        raise DataError(f"the encoder's file lacks the weights {missing[0]}; {_ADVICE}", name)
    if hasattr(network, "pooler"):
        network.pooler = None  # it is not needed, and it is random if the file has none
    return Pretrained(tokeniser, network.eval().requires_grad_(False), layers)
