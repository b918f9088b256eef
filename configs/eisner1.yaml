description: First-order projective parser (Eisner 1996; McDonald, Crammer and Pereira 2005)
system: eisner
extends: [parts/labels.yaml, parts/graph-features.yaml, parts/pruner.yaml]

parts:
  order: 1
pruning:
  enabled: false
train:
  algorithm: mira
  epochs: 10
