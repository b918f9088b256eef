# hayashi2013-stacked on NLTK's sample of the Penn Treebank and on UD Chinese, with shorter training and fewer folds.
extends: hayashi2013-stacked.yaml
variables: {data: null}

datasets:
  english: &english
    train: ${data}/wsj_sample/train.mrg
    dev: ${data}/wsj_sample/dev.mrg
    test: ${data}/wsj_sample/test.mrg
    set: {train.epochs: 10, rerank.folds: 4, rerank.fold_epochs: 4, tagger.folds: 3, tagger.epochs: 4}
  with-punctuation: *english
  chinese:
    train: ${data}/zh_gsd/train.conllu
    dev: ${data}/zh_gsd/dev.conllu
    test: ${data}/zh_gsd/test.conllu
    set: {train.epochs: 10, rerank.folds: 4, rerank.fold_epochs: 4, rerank.train.epochs: 5}
