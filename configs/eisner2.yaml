description: Second-order projective parser with sibling parts (McDonald and Pereira 2006)
system: eisner
extends: [parts/labels.yaml, parts/graph-features.yaml, parts/pruner.yaml]

parts:
  order: 2
train:
  algorithm: mira
  epochs: 10
