"""This module trains the compact network, inside the shared training loop.

A treebank is small for a network, so much of this is noise against learning it by heart.
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE
from dptk.features.weights import Tensors
from dptk.graph.scores import Classes, Targets
from dptk.neural.compact.config import CompactShape, CompactTraining, Plan
from dptk.neural.compact.kernels import STEP
from dptk.neural.compact.network import CompactNetwork, Inputs, Outputs
from dptk.neural.compact.runner import Weights
from dptk.neural.compact.swapping import Sentence, Swapper
from dptk.neural.compact.words import NO_SPELLING, Vocabulary
from dptk.neural.layers import Noise, length_batches, seeded
from dptk.neural.optimiser import AdamW, Schedule
from dptk.runtime.arrays import Flags, Floats, Ints, Longs, keep_freed_memory
from dptk.runtime.threads import stop_if_abandoned
from dptk.tagging.variation import has_final_stop, in_lower_case

_MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS = 50, 100
_MUON_BATCHES = 2.5  # a step of Muon takes as long as learning from several hundred words, so it has larger batches
_DECAYS, _MAX_GRADIENT = (0.9, 0.95), 1.0
_EMBEDDING_DEVIATION, _EMBEDDING_RATE, _EMBEDDING_SHRINKING, _EMBEDDING_DECAY = 0.02, 0.5, 3, 0.999
_RARE_COUNT = 4  # a spelling that occurs this often is hidden half of the time, so that unknown words are learnt too
_SPELLING_DROPOUT, _EMBEDDING_DROPOUT, _PIECE_DROPOUT = 0.75, 1.5, 0.5  # as multiples of `train.dropout`
_LOWER_CASE, _NO_FINAL_STOP = 0.03, 0.05  # these shares of the sentences are read as people type them in a hurry
_FULL_NOISE_PASSES = 25  # sentences that are seen less often than this need less noise
_CONTEXT_WEIGHT, _SMOOTHING = 0.5, 0.03


def _random_flags(random: np.random.Generator, share: float, *shape: int) -> Flags:
    return random.random(shape, np.float32) < min(share, 0.9)


def _kept(random: np.random.Generator, dropout: float, *shape: int) -> Floats:
    return np.divide(~_random_flags(random, dropout, *shape), 1 - min(dropout, 0.9), dtype=np.float32)


def _loss(scores: Tensor, answers: Tensor, smoothing: float = 0) -> Tensor:
    return functional.cross_entropy(scores, answers, ignore_index=NONE, reduction="sum", label_smoothing=smoothing)


class Trainee:
    """A trainee has the weights that training changes, and what the optimisers remember about them."""

    optimiser: AdamW | None = None

    def __init__(self, shape: CompactShape, classes: Classes, vocabulary: Vocabulary, seed: int) -> None:
        torch.set_num_threads(1)  # so that no sum depends on the number of threads
        self.vocabulary, self.sides = vocabulary, 2 * classes.labels
        with seeded(seed):
            self.network = CompactNetwork(shape, vocabulary.pieces.size, classes)
            self.embeddings = _EMBEDDING_DEVIATION * torch.randn(len(vocabulary.spellings) + 1, shape.word_size)
            # Only in training, each word also guesses its label, its children's labels and its head's first tag.
            self.context = nn.Linear(2 * shape.size, 2 * self.sides + (classes.tags[0] if classes.tags else 1))
        self.embeddings[NO_SPELLING] = 0
        self.parameters = [*self.network.parameters(), *self.context.parameters()]

    @torch.no_grad()
    def inherit(self, old: Weights, old_rows: Ints) -> None:
        """Take the weights of a network with fewer labels and tags. `old_rows` has each spelling's row in that one."""
        for name, values in self.network.named_parameters():
            values[: len(old.dense[name])] = torch.tensor(old.dense[name])
        rows = old_rows[is_known := old_rows != NO_SPELLING]
        self.embeddings[1:][is_known] = torch.from_numpy(old.levels[rows] * old.steps[rows, None])

    def weights_of(self, snapshot: Floats) -> Weights:
        named = dict(self.network.named_parameters())
        parts = np.split(snapshot, np.cumsum([values.numel() for values in named.values()]))
        dense = {name: part.reshape(values.shape) for (name, values), part in zip(named.items(), parts, strict=False)}
        return Weights.rounded(snapshot[-self.embeddings.numel() :].reshape(self.embeddings.shape), dense)


class CompactLearner:
    def __init__(
        self, trainee: Trainee, corpus: Corpus, targets: Targets, config: CompactTraining, plan: Plan, seed: int
    ) -> None:
        keep_freed_memory()
        self._trainee, self._targets, self._config, self._seed = trainee, targets, config, seed
        epochs, words, portions = plan
        self._noise = min(epochs / portions / _FULL_NOISE_PASSES, 1)
        self._batch_words = min(config.batch_words, max(words // _MIN_UPDATES_PER_EPOCH, _MIN_BATCH_WORDS))
        matrices = []
        if config.muon_words and words >= config.muon_words:
            matrices, self._batch_words = trainee.network.inner_matrices(), int(_MUON_BATCHES * self._batch_words)
        schedule = Schedule(config.learning_rate, config.weight_decay, words * epochs, _DECAYS, _MAX_GRADIENT)
        # The parameters are views of their optimiser's vector, so all learners must share one optimiser.
        self._optimiser = trainee.optimiser = trainee.optimiser or AdamW(trainee.parameters, schedule, matrices)
        self._squares = torch.zeros(len(trainee.embeddings))  # the running mean square of each row's gradient
        self._uses = torch.zeros(len(trainee.embeddings))  # how often each row has been updated
        self._swapper, self._has_stop, self._bounds = Swapper(corpus), has_final_stop(corpus), corpus.bounds
        own, lower = trainee.vocabulary.types(corpus), trainee.vocabulary.types(in_lower_case(corpus))
        self._type_of_word = np.stack([own.of_word, lower.of_word + len(own.pieces)])
        self._spellings, self._pieces = (
            np.vstack([own.spellings, lower.spellings]),
            np.vstack([own.pieces, lower.pieces]),
        )
        uses = np.repeat(np.bincount(own.of_word), own.spellings.shape[1])
        self._rarity = _RARE_COUNT / (_RARE_COUNT + np.bincount(own.spellings.ravel(), uses, len(trainee.embeddings)))

    def state(self) -> Tensors:
        own = {"embeddings": self._trainee.embeddings, "row-squares": self._squares, "row-uses": self._uses}
        dense = {f"dense-{name}": array for name, array in self._optimiser.state().items()}
        return {**dense, **{name: array.numpy() for name, array in own.items()}}

    def snapshot(self) -> Floats:
        return torch.cat([self._optimiser.weights, self._trainee.embeddings.flatten()]).numpy()

    def _varied(self, number: int, random: np.random.Generator) -> Sentence:
        is_swapped = random.random() < self._noise * self._config.swapping
        words, heads = self._swapper.swapped(number, random) if is_swapped else self._swapper.as_it_is(number)
        if self._has_stop[number] and words[-1] == self._bounds[number + 1] - 1 and random.random() < _NO_FINAL_STOP:
            return Sentence(words[:-1], heads[:-1])
        return Sentence(words, heads)

    def _inputs(self, words: Longs, lengths: Longs, random: np.random.Generator) -> tuple[Inputs, Tensor, Tensor]:
        """Return the network's input, the numbers of the embeddings that it was made from, and their copy."""
        count, dropout = len(words), self._noise * self._config.dropout
        is_lower = np.repeat(_random_flags(random, _LOWER_CASE, len(lengths)), lengths)
        types = self._type_of_word[is_lower.astype(int), words]
        spellings = self._spellings[types]
        shares = _kept(random, _SPELLING_DROPOUT * dropout, *spellings.shape)
        shares *= _kept(random, _EMBEDDING_DROPOUT * dropout, count, 1)
        shares *= (random.random(spellings.shape) >= self._rarity[spellings]) & (spellings != NO_SPELLING)
        used, places = np.unique(spellings[shares > 0], return_inverse=True)
        rows = self._trainee.embeddings[used].requires_grad_()
        starts = np.append(0, np.cumsum((shares > 0).sum(1))[:-1])
        places, starts, weights = map(torch.from_numpy, (places, starts, shares[shares > 0]))
        embedded = functional.embedding_bag(places, rows, starts, mode="sum", per_sample_weights=weights)
        pieces = self._trainee.vocabulary.pieces.levels(self._pieces[types])
        pieces = pieces * (STEP * _kept(random, _PIECE_DROPOUT * dropout, count, 1))
        is_masked = _random_flags(random, self._noise * self._config.masking, count)
        inputs = Inputs(embedded, *map(torch.from_numpy, (pieces, is_masked, lengths)))
        return inputs, torch.from_numpy(used).long(), rows

    def _context_loss(self, outputs: Outputs, heads: Tensor, labels: Tensor, tags: Tensor, lengths: Tensor) -> Tensor:
        sides, owners = self._trainee.sides, torch.repeat_interleave(lengths)
        before = (lengths.cumsum(0) - lengths - 1)[owners]  # add a position to get a word of the batch
        parents, is_known = before + heads.clamp(min=1), labels != NONE
        sided = torch.where(is_known, 2 * labels + (parents < torch.arange(len(heads))), NONE)
        children, is_child = torch.zeros(len(heads), sides), is_known & (heads > 0)
        children[parents[is_child], sided[is_child]] = 1
        is_whole = torch.bincount(owners[~is_known], minlength=len(lengths))[owners] == 0
        own, below, above = self._trainee.context(outputs.states).tensor_split([sides, 2 * sides], 1)
        loss = functional.binary_cross_entropy_with_logits(
            below - 4, children, is_whole[:, None].float(), reduction="sum"
        )
        return loss + _loss(own, sided) + _loss(above, torch.where(heads > 0, tags[parents], NONE))

    def _update_embeddings(self, used: Tensor, gradient: Tensor) -> None:
        """Take a step of RMSProp on only the rows that were used, with one mean square for each row."""
        squares = self._squares[used].lerp(gradient.square().mean(1), 1 - _EMBEDDING_DECAY)
        self._squares[used] = squares
        self._uses[used] += 1
        deviations = (squares / (1 - _EMBEDDING_DECAY ** self._uses[used])).sqrt() + 1e-12
        rate, table = _EMBEDDING_RATE * self._optimiser.rate, self._trainee.embeddings
        kept = 1 - rate * _EMBEDDING_SHRINKING * self._config.weight_decay
        table[used] = torch.addcdiv(table[used] * kept, gradient, deviations[:, None], value=-rate)

    def _learn_batch(self, batch: Sequence[Sentence], random: np.random.Generator) -> int:
        words, heads = (np.concatenate(parts) for parts in zip(*batch, strict=True))
        inputs, used, rows = self._inputs(words, np.array([len(sentence.words) for sentence in batch]), random)
        answers = heads, self._targets.labels[words], *(ids[words] for ids in self._targets.tags)
        heads, labels, *tags = (torch.from_numpy(ids).long() for ids in answers)
        generator = torch.Generator().manual_seed(int(random.integers(2**62)))
        outputs = self._trainee.network(
            inputs, heads.clamp(min=0), Noise(self._noise * self._config.dropout, generator)
        )
        loss = _loss(outputs.arcs, heads) + _loss(outputs.labels, labels, _SMOOTHING)
        loss += sum(_loss(scores, own) for scores, own in zip(outputs.tags, tags, strict=True))
        first_tags = tags[0] if tags else torch.zeros_like(heads)
        loss += _CONTEXT_WEIGHT * self._context_loss(outputs, heads, labels, first_tags, inputs.lengths)
        of_rows, *dense = torch.autograd.grad(loss / self._batch_words, [rows, *self._trainee.parameters])
        self._optimiser.step(torch.cat([gradient.flatten() for gradient in dense]), len(words))
        self._update_embeddings(used, of_rows)
        is_wrong = (outputs.arcs.argmax(1) != heads) & (heads != NONE)
        return len(torch.repeat_interleave(inputs.lengths)[is_wrong].unique())

    def learn(self, sentences: Ints) -> int:
        """Learn in batches of sentences of like length, and return how many sentences had a wrong head."""
        random = np.random.default_rng([self._seed, self._optimiser.updates])
        varied = [self._varied(number, random) for number in sentences.tolist()]
        batches = list(length_batches([len(sentence.words) + 1 for sentence in varied], self._batch_words))
        wrong = 0
        for k in random.permutation(len(batches)):
            stop_if_abandoned()
            wrong += self._learn_batch([varied[number] for number in batches[k]], random)
        return wrong
