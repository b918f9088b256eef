# hayashi2011-open on UD English-EWT, which is downloaded.
extends: hayashi2011-open.yaml

datasets:
  english: {treebank: ud/en_ewt, train: null, dev: null, test: null}
