# fang2016 on the paper's own Basque data, UD Portuguese-Bosque and NLTK's sample of the Penn Treebank.
extends: fang2016.yaml
variables: {data: null}

datasets:
  basque: {treebank: "${data}/eu_conll07"}
  portuguese: {treebank: "${data}/pt_bosque", set: {train.epochs: 5}}
  english: {train: "${data}/wsj_sample/train.mrg", test: "${data}/wsj_sample/test.mrg"}
