description: Non-projective parser, with the approximate second-order search of McDonald and Pereira (2006)
system: mst
extends: [parts/labels.yaml, parts/graph-features.yaml, parts/pruner.yaml]

parts:
  order: 2  # 1 is the exact Chu-Liu-Edmonds search
train:
  algorithm: mira
  epochs: 10
