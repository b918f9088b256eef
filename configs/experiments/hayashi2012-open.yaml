# hayashi2012 on NLTK's sample of the Penn Treebank and on UD Chinese, with shorter training.
extends: [hayashi2012.yaml, parts/wsj-sample.yaml]

datasets:
  english: {set: {train.epochs: 8}}
  chinese: {treebank: "${data}/zh_gsd", set: {train.epochs: 6}}

systems:
  mst: {set: {train.epochs: 5}}
