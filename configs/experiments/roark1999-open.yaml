# roark1999 on NLTK's sample of the Penn Treebank.
extends: roark1999.yaml
variables: {data: null}

datasets:
  english:
    train: ${data}/wsj_sample/train.mrg
    test: ${data}/wsj_sample/test.mrg
