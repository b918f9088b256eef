description: The most accurate preset, four parsers that vote; carries a tagger
system: ensemble
extends: parts/tagger.yaml

tagger:
  epochs: 10
  folds: 5

# Each epoch sees every sentence twice: with gold tags and with predicted ones.
members:
  eisner3:
    weight: 1.1
    config: {extends: eisner3, train: {epochs: 5}, pruning: {epochs: 2}}
  shift-reduce:
    weight: 1.05
    config: {extends: balanced, search: {beam: 8}}
  mst:
    config: {extends: mst, train: {epochs: 5}, pruning: {epochs: 2}}
  arc-eager:
    config: {extends: arc-eager, train: {epochs: 7, margin: 100}}
