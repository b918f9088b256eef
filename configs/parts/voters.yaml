# These four parsers vote in `phrases-accurate` and, with a fifth, in `accurate`.
system: ensemble
extends: annotators.yaml

tagger:
  epochs: 10
  folds: 5

# Each epoch sees every sentence twice: with gold tags and with predicted ones.
members:  # the two graph-based parsers tend to err together, so they must not outvote the other two
  shift-reduce:
    weight: 1.1
    config: {extends: balanced, search: {beam: 6, max_gap: null}, train: {epochs: 9, dropout: 0.05}}
  eisner3:
    weight: 1.05
    config:
      extends: eisner3
      train: {epochs: 5}
      pruning: &shared-pruner {epochs: 2, threshold: 0.01, crossing: true}
  mst:
    config: {extends: mst, train: {epochs: 5}, pruning: *shared-pruner}
  arc-eager:
    config: {extends: arc-eager, search: {beam: 5}, train: {epochs: 7, margin: 100}}
