"""This module trains models that score the parts of a tree, one sentence at a time.

Each update compares the gold tree with rivals, the best trees under the current weights. The perceptron takes a fixed
step. MIRA takes the smallest step that makes the gold tree win by each rival's loss.
"""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from dptk.graph.candidates import Candidates, candidate_matrix
from dptk.graph.parts import DEPENDENT, HEAD, Parts, list_parts, tree_parts
from dptk.graph.scoring import (
    DROPPED,
    Factors,
    drop_templates,
    listed_part_rows,
    max_part_rows,
    score_parts,
    sentence_factors,
)
from dptk.graph.search import TreeClass, decode_several
from dptk.graph.templates import PartProgram, Words
from dptk.learning.config import TrainConfig
from dptk.learning.mira import Differences, add_differences, mira_steps
from dptk.learning.perceptron import Perceptron, example_seed
from dptk.runtime.arrays import Doubles, Floats, Ints
from dptk.runtime.jit import allocating, kernel, wide


class PartTrainConfig(TrainConfig):
    algorithm: Literal["mira", "perceptron"] = Field(
        "mira",
        description="The weights are updated by the smallest step that makes the gold tree win by the margin (`mira`), "
        "or by a fixed step (`perceptron`).",
    )
    k: int = Field(
        1, ge=1, le=1000, description="Each update compares the gold tree with this many of the best-scoring trees."
    )
    loss_augmented: bool = Field(
        True,
        description="If true, training adds the margin to the score of each wrong arc when it searches for trees to "
        "compare with the gold one.",
    )
    margin: float = Field(
        1, ge=0, description="In training, the gold tree must outscore another tree by this much for each wrong head."
    )
    max_step: float = Field(1, gt=0, description="A MIRA update takes at most this step against any one wrong tree.")
    dropout: float = Field(
        0,
        ge=0,
        lt=1,
        description="This share of the feature templates is hidden at random from each training sentence.",
    )


class Rule(NamedTuple):
    """A rule holds the training options in a form that kernels can read."""

    is_mira: bool
    k: int
    loss_augmented: bool
    margin: float
    max_step: float
    dropout: float
    seed: int
    scratch: Floats

    @staticmethod
    def of(config: PartTrainConfig, seed: int, table_size: int) -> "Rule":
        return Rule(
            is_mira=config.algorithm == "mira",
            k=config.k,
            loss_augmented=config.loss_augmented,
            margin=float(config.margin),
            max_step=float(config.max_step),
            dropout=float(config.dropout),
            seed=seed,
            scratch=np.zeros(table_size, np.float32),
        )


class Batch(NamedTuple):
    program: PartProgram
    words: Words
    candidates: Candidates
    factorisation: int
    trees: TreeClass


@allocating
def _contrast(factors: Factors, parts: Parts, scores: Doubles, gold: Ints, rivals: Ints) -> tuple[Differences, Doubles]:
    """Return, for each rival, the features of the parts that it and the gold tree do not share, and its lead."""
    room = max_part_rows(factors)
    found, in_gold = np.empty((2, 6 * len(gold)), np.int64), np.zeros(len(scores), np.int8)
    starts, leads = np.zeros(len(rivals) + 1, np.int64), np.zeros(len(rivals))
    rows = np.empty(8 * room, np.uint32)
    amounts = np.empty(8 * room, np.float32)
    filled = wide(0)
    gold_count = tree_parts(parts, gold, found[0])
    for rank in range(len(rivals)):
        sides = (found[0, :gold_count], 1), (found[1, : tree_parts(parts, rivals[rank], found[1])], -1)
        for listed, sign in sides:
            for part in listed:
                in_gold[part] += sign
        for listed, sign in sides:
            for part in listed:
                if in_gold[part]:
                    if filled + room > len(rows):
                        rows, amounts = np.concatenate((rows, rows)), np.concatenate((amounts, amounts))
                    start, filled = filled, listed_part_rows(factors, parts, part, rows, filled)
                    for k in range(start, filled):
                        amounts[k] = 0 if rows[k] == DROPPED else sign
                    leads[rank] -= sign * scores[part]
                    in_gold[part] = 0
        starts[rank + 1] = filled
    return Differences(starts, rows, amounts), leads


@allocating
def update_against(
    factors: Factors, parts: Parts, scores: Doubles, trees: tuple[Ints, Ints], rule: Rule, perceptron: Perceptron
) -> bool:
    """Move the weights towards a gold tree and away from its rivals. `scores` do not include the loss."""
    gold, rivals = trees
    differences, violations = _contrast(factors, parts, scores, gold, rivals)
    steps = np.empty(len(rivals))
    for rank in range(len(rivals)):
        errors = 0
        for word in range(len(gold)):
            errors += rivals[rank, word] != gold[word]
        violations[rank] += rule.margin * errors
        steps[rank] = (errors > 0 and violations[rank] >= 0) / len(rivals)
    if rule.is_mira:
        steps = mira_steps(differences, violations, rule.max_step, rule.scratch)
    return add_differences(perceptron, differences, steps)


@allocating
def with_loss(parts: Parts, scores: Doubles, gold: Ints, rule: Rule) -> Doubles:
    """Return a copy of the scores, with the margin added to each wrong arc if the rule is loss-augmented."""
    searched = scores.copy()
    for arc in range(len(parts.ranks) if rule.loss_augmented else 0):
        searched[arc] += rule.margin * (gold[parts.table[arc, DEPENDENT] - 1] != parts.table[arc, HEAD])
    return searched


@allocating
def training_factors(program: PartProgram, words: Words, sentence: int, rule: Rule, perceptron: Perceptron) -> Factors:
    factors = sentence_factors(program, words, sentence, len(perceptron.weights))
    drop_templates(factors, rule.dropout, example_seed(perceptron, rule.seed))
    return factors


@kernel
def learn_trees(batch: Batch, gold: Ints, order: Ints, rule: Rule, perceptron: Perceptron) -> int:
    """Train on the sentences in `order`, and return the number of updates. The gold arcs must be candidates."""
    updates, bounds = 0, batch.words.bounds
    for sentence in order:
        heads = gold[bounds[sentence] : bounds[sentence + 1]]
        factors = training_factors(batch.program, batch.words, wide(sentence), rule, perceptron)
        parts = list_parts(candidate_matrix(batch.candidates, bounds, wide(sentence)), batch.factorisation)
        scores = score_parts(factors, parts, perceptron.weights)
        rivals, _ = decode_several(parts, with_loss(parts, scores, heads, rule), batch.trees, rule.k)
        updates += update_against(factors, parts, scores, (heads, rivals), rule, perceptron)
        perceptron.clock[0] += 1
    return updates
