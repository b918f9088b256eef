# The usual split of the Penn Treebank, as dependencies. `ptb` is the folder of its WSJ sections, 00 to 24.
variables: {ptb: null}

datasets:
  english:
    train: ${ptb}@02-21
    dev: ${ptb}@22
    test: ${ptb}@23
    head_rules: yamada-matsumoto
    convert: {to: conllu}
    convention: ptb
