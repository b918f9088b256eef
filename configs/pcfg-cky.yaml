description: Exact CKY constituency parser with a Markovised treebank grammar
system: pcfg-cky
extends: parts/tagger.yaml

grammar:
  transforms: [PA, RB1, H2]
