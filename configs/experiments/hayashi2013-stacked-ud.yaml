# hayashi2013-stacked-open on UD English-EWT and Chinese-GSD, which are downloaded.
extends: hayashi2013-stacked-open.yaml

datasets:
  english: &english {treebank: ud/en_ewt, train: null, dev: null, test: null}
  with-punctuation: *english
  chinese: {treebank: ud/zh_gsd, train: null, dev: null, test: null}
