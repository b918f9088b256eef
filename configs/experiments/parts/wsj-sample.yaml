# NLTK's sample of the Penn Treebank, in place of the whole.
variables: {data: null}

datasets:
  english:
    train: ${data}/wsj_sample/train.mrg
    dev: ${data}/wsj_sample/dev.mrg
    test: ${data}/wsj_sample/test.mrg
