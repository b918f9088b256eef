# The usual benchmark on the Penn Treebank with Stanford Dependencies 3.3.0. dptk does not make that conversion.
# `converted` is a folder with your own CoNLL files of sections 02-21, 22 and 23, named *train*, *dev* and *test*.
variables: {converted: null}

datasets:
  wsj: {treebank: "${converted}", convention: ptb}

systems:
  balanced: {config: balanced, parse: {retag: true}}
  accurate: {config: accurate, parse: {retag: true}, baseline: balanced}

tables:
  main: {caption: "Section 23, with predicted tags and without punctuation", columns: [uas, las, xpos, las_p]}
