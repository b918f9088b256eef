"""`dptk get` stores a model under a name. It trains one on a UD treebank, or downloads one that has been published."""

import hashlib
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

import numpy as np

from dptk.config.settings import Settings
from dptk.files.downloads import checked_url, download_blocks, with_retries
from dptk.files.drafts import drafted
from dptk.files.sink import write_text
from dptk.formats.prose.writer import write_prose
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.runtime.console import counted, log, progress
from dptk.runtime.errors import ConfigError, DataError
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.report import Report
from dptk.systems.model_file import ModelFile
from dptk.systems.registry import model_class, system_config
from dptk.systems.store import CURRENT, NAME, models_folder, stored_path
from dptk.ud.catalogue import DEFAULT_TREEBANKS, REPOSITORIES
from dptk.ud.fetching import fetch_treebank, readme_facts
from dptk.ud.names import TreebankName
from dptk.workflows.parsing import ParseRequest, parse_files
from dptk.workflows.training import Training, TrainRequest

_HUB = "https://huggingface.co"
_ON_THE_HUB = re.compile(r"hf://([\w.-]+/[\w.-]+)(?:@([\w.-]+))?/(.+)")
_FEWEST_SENTENCES, _HELD_OUT = 20, 10  # a treebank that is split here gives a tenth to dev and a tenth to test
_SCORES = "words_f1", "sentences_f1", "upos", "xpos", "ufeats", "lemmas", "uas", "las"


class Recipe(NamedTuple):
    preset: str
    defaults: Settings
    overrides: Settings
    threads: int


def _folder(name: str) -> Path:
    if not re.fullmatch(NAME, name):
        raise ConfigError("this cannot name a model; give --name with letters, digits, '-' and '_'", name)
    (folder := models_folder() / name).mkdir(parents=True, exist_ok=True)
    return folder


def _publish(path: Path, facts: Mapping[str, Any]) -> dict[str, Any]:
    """Describe a finished model, and make it the one that its name stands for."""
    write_text(path.with_suffix(".json"), json.dumps(facts))
    write_text(path.with_name(CURRENT), f"{path.stem}\n")
    return _description(path)


def _description(path: Path) -> dict[str, Any]:
    name, facts = path.parent.name, {}
    with suppress(OSError, ValueError):
        facts = dict(json.loads(path.with_suffix(".json").read_text("utf-8")))
    return {"name": name if stored_path(name) == path else f"{name}:{path.stem}", **facts, "path": str(path)}


def stored_models() -> Iterator[dict[str, Any]]:
    return map(_description, sorted(models_folder().glob("*/[!.]*.dptk")))


def _treebank_of(subject: str) -> TreebankName:
    if subject.startswith("ud/") or subject.partition("@")[0] in REPOSITORIES:
        treebank = TreebankName.parse("ud/" + subject.removeprefix("ud/"))
        if treebank.split:
            raise ConfigError(f"get takes a whole treebank; give {treebank}", subject)
        return treebank
    if subject in DEFAULT_TREEBANKS:
        return TreebankName.parse(f"ud/{DEFAULT_TREEBANKS[subject]}")
    codes = {REPOSITORIES[code][3:].partition("-")[0].lower(): own for own, code in DEFAULT_TREEBANKS.items()}
    nearest = get_close_matches(subject.lower(), codes, n=1)
    start = re.split("[-_:]", subject.lower())[0]
    guess = codes[nearest[0]] if nearest else start if start in DEFAULT_TREEBANKS else None
    advice = f"did you mean {guess}?" if guess else "`dptk fetch --list` shows the treebanks, as ud/LANGUAGE_NAME"
    raise ConfigError(f"this is no language's code, treebank or URL; {advice}", subject)


def _parts(treebank: TreebankName) -> tuple[Reader, dict[str, str], str | None]:
    """Return a reader, the path of each part, and how they were made if they are not the treebank's own."""
    files = treebank.files()
    if {"train", "test"} <= files.keys() and 2 * files["train"].stat().st_size >= files["test"].stat().st_size:
        return Reader(), {split: str(path) for split, path in files.items()}, None
    reader, corpus = Reader(), Reader().read(files.values())
    if len(corpus) < _FEWEST_SENTENCES:
        raise DataError(f"it has only {counted(len(corpus), 'sentence')}, too few to train on", str(treebank))
    held = len(corpus) // _HELD_OUT
    parts = dict(zip(("train", "dev", "test"), np.split(np.arange(len(corpus)), [-2 * held, -held]), strict=True))
    for split, sentences in parts.items():
        reader = reader.holding_text(f"<{split}>", corpus.select(sentences).text.tobytes().decode(), "conllu")
    lack = next((f"no {split} part" for split in ("train", "test") if split not in files), "a tiny train part")
    how = f"the treebank has {lack}, so its first {len(parts['train']):,} sentences are for training"
    return reader, {split: f"<{split}>" for split in parts}, f"{how}, the next {held:,} are dev, and the rest are test"


def _test_scores(path: Path, reader: Reader, test: str, threads: int) -> dict[str, Any]:
    model, given = ModelFile.read(path).load(), test
    if model.tokeniser:
        given, text = "<text>", b"".join(write_prose(reader.stream([test]))).decode()
        reader = reader.holding_text(given, text, "prose")
    outputs = parse_files(model, reader, [given], ParseRequest(retag=bool(model.fills), threads=threads))
    reader = reader.holding_text("<parsed>", b"".join(output.text for output in outputs).decode(), "conllu")
    found = Report(evaluate_files(reader, test, ["<parsed>"])).results[0].scores
    source = "running text" if model.tokeniser else "gold words" if model.fills else "gold words and tags"
    return {"scored_from": source, "scores": {name: round(found[name], 2) for name in _SCORES if name in found}}


def train_and_store(subject: str, name: str | None, mirror: str | None, recipe: Recipe) -> dict[str, Any]:
    """Train a model for a language or a treebank unless it is there already, and return its description."""
    treebank, defaults = _treebank_of(subject), Settings.load(recipe.preset) | recipe.defaults
    system = system_config(defaults | recipe.overrides).system
    if model_class(system).trains_on is not Kind.DEPENDENCIES:
        raise ConfigError(f"the system {system} does not learn from dependency trees; give a preset such as balanced")
    name = name or (subject if subject in DEFAULT_TREEBANKS else str(treebank).removeprefix("ud/"))
    fetch_treebank(str(treebank), mirror)
    if readme_facts(treebank).get("Includes text") == "no":
        raise DataError("a treebank without its words cannot train a model; choose another", str(treebank))
    reader, parts, split = _parts(treebank)
    if split:
        log.warning(f"{treebank}: {split}")
    path = _folder(name) / (re.sub(r"[^\w-]", "_", Path(recipe.preset).stem) + ".dptk")
    train, dev = [parts["train"]], [parts["dev"]] if "dev" in parts else []
    request = TrainRequest(defaults, recipe.overrides, reader, recipe.threads, train, dev, str(path))
    try:
        Training(replace(request, resume=True)).to_file()
    except ConfigError:  # what is stored was made with other settings or data
        Training(replace(request, resume=True, force=True)).to_file()
    facts = {"source": f"ud/{treebank.code}@{treebank.release}", "preset": recipe.preset}
    facts["licence"] = readme_facts(treebank).get("License", f"see {treebank.folder}")
    return _publish(
        path, facts | ({"split": split} if split else {}) | _test_scores(path, reader, parts["test"], recipe.threads)
    )


def _url(subject: str, mirror: str | None) -> str:
    if not subject.startswith("hf://"):
        if mirror:
            raise ConfigError("a URL needs no mirror; leave out --mirror", subject)
        return checked_url(subject, "this")
    if not (match := _ON_THE_HUB.fullmatch(subject)):
        raise ConfigError("this names no file on the Hub; give hf://OWNER/REPOSITORY/FILE", subject)
    hub = checked_url(mirror or os.environ.get("HF_ENDPOINT") or _HUB, "the mirror").rstrip("/")
    return f"{hub}/{quote(match[1])}/resolve/{quote(match[2] or 'main')}/{quote(match[3])}"


def download_and_store(subject: str, name: str | None, mirror: str | None) -> dict[str, Any]:
    """Download a published model, store it if it is whole, and return its description."""
    url = _url(subject, mirror)
    folder = _folder(name or Path(unquote(urlsplit(url).path)).stem)
    path = folder / f"download-{hashlib.sha256(subject.encode()).hexdigest()[:8]}.dptk"

    def attempt() -> None:
        with drafted(path) as stream, progress(folder.name, "bytes") as advance:
            for block in download_blocks(url, "check the address"):
                advance(stream.write(block))
            stream.flush()
            try:
                ModelFile.read(stream.name).load()
            except DataError as error:
                raise DataError(error.cause, url) from error

    try:
        with_retries(attempt, url, subject)
    finally:
        with suppress(OSError):
            folder.rmdir()  # if nothing is stored in it
    return _publish(path, {"source": re.sub(r"//[^/]*@|\?.*", lambda part: "//" * part[0].startswith("//"), subject)})
