# hayashi2011 on NLTK's sample of the Penn Treebank, with shorter training.
extends: [hayashi2011.yaml, parts/wsj-sample.yaml]

datasets:
  english:
    set: {train.epochs: 5, rerank.mert_candidates: 50}
