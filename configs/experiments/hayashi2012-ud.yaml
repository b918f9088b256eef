# hayashi2012-open on UD English-EWT and Chinese-GSD, which are downloaded.
extends: hayashi2012-open.yaml

datasets:
  english: {treebank: ud/en_ewt, train: null, dev: null, test: null}
  chinese: {treebank: ud/zh_gsd}
