"""These steps make a hierarchical model's tables from parallel text."""

import hashlib
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from dptk.corpus.columns import tags
from dptk.features.weights import Tensors, pack, with_prefix
from dptk.formats.translation.lines import Pair
from dptk.formats.translation.pharaoh import Links, read_pharaoh
from dptk.learning.steps import run_step
from dptk.reorder.hiero.aligner import align
from dptk.reorder.hiero.arpa_import import import_arpa
from dptk.reorder.hiero.bitext import Bitext, Text, Tokens, Vocabulary
from dptk.reorder.hiero.induction import induce_rules
from dptk.reorder.hiero.kneser_ney import estimate
from dptk.reorder.hiero.language_model import pack_ngrams
from dptk.reorder.hiero.linear_ordering import best_neighbour
from dptk.reorder.hiero.reordering import PairFeatures
from dptk.reorder.hiero.reordering_training import train_reordering
from dptk.reorder.hiero.symbols import UNKNOWN
from dptk.reorder.hiero.word_classes import word_classes
from dptk.runtime.arrays import Ints
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.systems.model_file import ModelFile
from dptk.systems.protocol import TrainingJob
from dptk.systems.translation.analysing import analyses
from dptk.systems.translation.hiero_config import HieroConfig


def step_name(name: str, *inputs: Any) -> str:
    """Name a step after its inputs, since a checkpoint does not know the content of files that the config names."""
    digest = hashlib.sha256()
    for array in inputs:
        digest.update(np.ascontiguousarray(array).tobytes())
    return f"{name}-{digest.hexdigest()[:8]}"


def _usable(pairs: Sequence[Pair], max_length: int, name: str) -> list[int]:
    fits = np.array([all(0 < len(side.tokens) <= max_length for side in pair) for pair in pairs], bool)
    cause = f"with a side that is empty or longer than train.max_length ({max_length})"
    if not fits.any():
        raise DataError(f"there are no sentence pairs, or only ones {cause}; give parallel text", name)
    if lost := [pair for pair, is_kept in zip(pairs, fits, strict=True) if not is_kept and any(s.tokens for s in pair)]:
        log.warning(f"{lost[0][0].where}: left out {counted(len(lost), 'pair')} {cause}; this is the first")
    return np.flatnonzero(fits).tolist()


def _link_rows(alignment: Sequence[Links]) -> Ints:
    return np.array([(k, *link) for k, links in enumerate(alignment) for link in links], np.int32).reshape(-1, 3)


def _alignment(config: HieroConfig, job: TrainingJob, pairs: Sequence[Pair], usable: Sequence[int]) -> Ints:
    def run_eflomal() -> dict[str, Ints]:
        log.info(f"aligning {counted(len(usable), 'sentence pair')} with eflomal")
        return {"links": _link_rows(align([pairs[k] for k in usable], config.alignment.symmetrise, job.threads))}

    if config.alignment.file is None:
        return np.array(run_step("alignment", run_eflomal)["links"])
    given = read_pharaoh(config.alignment.file, pairs, job.reader.encoding)
    if not any(given[k] for k in usable):
        raise DataError("the alignment has no links; give one such as `dptk align` writes", config.alignment.file)
    return _link_rows([given[k] for k in usable])


def _language_model(config: HieroConfig, job: TrainingJob, text: Text, vocabulary: Vocabulary) -> Tensors:
    settings, ids = config.language_model, np.arange(len(vocabulary), dtype=np.int32)
    if settings.file is not None:
        return import_arpa(settings.file, job.reader.encoding, vocabulary)
    return run_step("language-model", lambda: pack_ngrams(estimate(text, len(vocabulary), settings.order), ids))


def _tag_classes(path: str, sources: Sequence[Tokens], vocabulary: Vocabulary, threads: int) -> Ints:
    """Return the number of each word's usual tag. Words that training lacks get the commonest tag of rare words."""
    tagger = ModelFile.read(path).load().stopping_after("tagger")
    found = [tags(batch.corpus) for batch in analyses(tagger, sources, "the source text", threads)]
    names = sorted({name for batch in found for name in batch.names})
    counts = np.zeros((len(vocabulary), len(names)), np.int64)
    np.add.at(counts, (Text.of(sources, vocabulary).words, np.concatenate([own.ids_in(names) for own in found])), 1)
    counts[UNKNOWN] = counts[counts.sum(axis=1) == 1].sum(axis=0)
    return counts.argmax(axis=1).astype(np.int32)


def _reordering(
    config: HieroConfig, classes: Ints, sources: Sequence[Tokens], vocabulary: Vocabulary, text: Bitext
) -> tuple[Tensors, Bitext]:
    """Return the reordering model's tables, and the text to extract rules from, reordered if it pre-orders."""
    settings = config.reordering
    model = train_reordering(
        PairFeatures(settings.all_templates, vocabulary, classes),
        sources,
        text,
        attach=settings.unaligned == "attach",
        bits=settings.bits,
        epochs=config.train.epochs,
        seed=config.seed,
    )
    if settings.use == "preorder":
        orders = zip(text.source.bounds, map(best_neighbour, model.pair_scores(sources)), strict=False)
        text = text.with_source_order(np.concatenate([start + order for start, order in orders]))
    return {"classes": classes, "scale": np.array([model.scale]), **pack("weights", model.weights)}, text


def train_tables(config: HieroConfig, job: TrainingJob, pairs: Sequence[Pair]) -> tuple[dict[str, Any], Tensors]:
    """Return the facts and arrays of a model that is not yet tuned."""
    usable = _usable(pairs, config.train.max_length, job.train[0])
    sources, targets = ([pairs[k][side].tokens for k in usable] for side in (0, 1))
    source_words, target_words = Vocabulary.of(sources), Vocabulary.of(targets)
    target = Text.of(targets, target_words)
    ngrams = _language_model(config, job, target, target_words)  # first, so that a faulty file fails early
    log.info(f"language model: {counted(len(ngrams['keys']), 'n-gram')}, up to order {ngrams['order'][0]}")
    text = Bitext.of(Text.of(sources, source_words), target, _alignment(config, job, pairs, usable))

    classes, inputs = word_classes(text.source, len(source_words), config.reordering.frequent_words), [text.links]
    if config.reordering.tagger and config.reordering.use != "none":
        inputs.append(classes := _tag_classes(config.reordering.tagger, sources, source_words, job.threads))

    def from_alignment() -> Tensors:
        tables: Tensors = {}
        reordered = text
        if config.reordering.use != "none":
            tables, reordered = _reordering(config, classes, sources, source_words, text)
        started, attach = time.perf_counter(), config.reordering.unaligned == "attach"
        rules = induce_rules(reordered, **config.rules.model_dump(), attach=attach)
        log.info(f"extracted {counted(len(rules.lengths), 'rule')} in {time.perf_counter() - started:.1f} s")
        return {**with_prefix("reordering.", tables), **with_prefix("rules.", rules._asdict())}

    tensors = {**run_step(step_name("rules", *inputs), from_alignment), **with_prefix("ngrams.", ngrams)}
    facts = {"sentences": len(usable), "rules": len(tensors["rules.lengths"]), "ngrams": len(ngrams["keys"])}
    return facts, {**tensors, "source_words": source_words.pack(), "target_words": target_words.pack()}
