# fang2016-open on UD treebanks of the paper's languages, which are downloaded.
extends: fang2016-open.yaml

datasets:
  basque: {treebank: ud/eu_bdt, encoding: utf-8}
  dutch: {treebank: ud/nl_alpino}
  danish: {treebank: ud/da_ddt}
  portuguese: {treebank: ud/pt_bosque}
  slovene: {treebank: ud/sl_ssj}
  english: {treebank: ud/en_ewt, train: null, test: null}
