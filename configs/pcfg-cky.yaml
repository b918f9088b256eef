description: Exact CKY constituency parser with a Markovised treebank grammar
system: pcfg-cky

grammar:
  transforms: [PA, RB1, H2]
