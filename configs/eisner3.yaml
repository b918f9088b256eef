description: Third-order projective parser (Koo and Collins 2010)
system: eisner
extends: [parts/labels.yaml, parts/graph-features.yaml, parts/pruner.yaml]

parts:
  order: 3
  model: 1  # 2 adds tri-siblings, and keeps grandparent parts for outermost children only
train:
  algorithm: mira
  epochs: 10
