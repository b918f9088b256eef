extends: balanced

train: {epochs: 12, dropout: 0.15}
search: {beam: 5, max_gap: null}

# Phrase treebanks have no features or lemmas, so these templates read tags, spellings and the edges of phrases.
features:
  extra:
    - s0.t
    - s1.t
    - q0.t
    - s0.n
    - q0.n
    - s0.t s1.t dist
    - s0.suffix3 s1.t
    - s0.t s1.suffix3
    - s0.t q0.suffix3
    - s0.shape s1.shape q0.shape
    - s0.n q0.n
    - s0.t q0.t q1.n
    - s1.n s0.t s0.rc.t
    - s1.t s0.t s0.rc.t
    - s1.t s1.lc.t s0.t
    - s0.t s0.size s1.t q0.t
    - s0.t s0.last.t s1.t q0.t
    - s0.t s1.t s0.first[-1].n
    - s1.t s1.rc.t s0.t q0.t
    - s1.t s1.lval s0.t s0.lval
    - s0.t q0.t q1.t q2.t q3.t
