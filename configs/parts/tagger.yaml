# The tagger that the recommended presets carry.
tagger:
  bits: 22
  epochs: 8
  margin: 25
  dropout: 0.2
  templates:
    # The word
    - w.w
    - w.n
    - w.suffix1
    - w.suffix2
    - w.suffix3
    - w.suffix4
    - w.prefix2
    - w.prefix4
    - w.shape class
    - w[-1].shape w.shape w[+1].shape
    # Tags to the left
    - prev.feats
    - prev2.xpos prev.xpos
    - prev.upos w.n
    - prev.xpos w.suffix2
    # Words around
    - w[-1].n
    - w[+1].n
    - w[-2].n
    - w[+2].n
    - w[-1].n w.n
    - w.n w[+1].n
    - w[+1].suffix2
    # The tags that the lexicon allows to the right
    - class next.class
    - prev.upos class next.class
    - next.class next2.class
    - w.n next.class
