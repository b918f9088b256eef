description: The recommended preset for accuracy, a small neural network; only training needs the extra neural
extends: [parts/tokeniser.yaml, parts/normaliser.yaml, parts/lemmatiser.yaml, parts/universal.yaml]
system: compact

tagger: null  # the network predicts the tags, and the lemmatiser reads them
vectors: auto
network: {piece_size: 384, piece_growth: 3}
train: {muon_words: 1000000}
distillation: {gold_share: 0.4}
