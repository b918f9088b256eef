description: Arc-standard beam parser with state merging, as in Hayashi, Kondo and Matsumoto (2013)
system: shift-reduce
extends: parts/labels.yaml

transitions:
  scan: false  # true gives the paper's system without spurious ambiguity
search:
  beam: 12
  merge: true
train:
  epochs: 25
  update: early
  margin: 50  # the paper has none; it is worth about half a point on English EWT

features:
  templates:
    # Huang and Sagae (2010)
    - s0.w
    - s0.t
    - s0.w s0.t
    - s1.w
    - s1.t
    - s1.w s1.t
    - q0.w
    - q0.t
    - q0.w q0.t
    - s0.w s1.w
    - s0.t s1.t
    - s0.t q0.t
    - s0.w s0.t s1.t
    - s0.t s1.w s1.t
    - s0.w s1.w s1.t
    - s0.w s0.t s1.w
    - s0.w s0.t s1.w s1.t
    - s0.t q0.t q1.t
    - s1.t s0.t q0.t
    - s0.w q0.t q1.t
    - s1.t s0.w q0.t
    - s1.t s1.lc.t s0.t
    - s1.t s1.rc.t s0.t
    - s1.t s0.t s0.rc.t
    - s1.t s1.lc.t s0.w
    - s1.t s1.rc.t s0.w
    - s1.t s0.w s0.lc.t
    - s2.t s1.t s0.t
    # Table 1 of Hayashi, Kondo and Matsumoto (2013)
    - s0.t s0.lc.t s0.lc2.t
    - s0.t s0.rc.t s0.rc2.t
    - s1.t s1.lc.t s1.lc2.t
    - s1.t s1.rc.t s1.rc2.t
    - s0.t s0.lc.t s0.lc2.t q0.t
    - s0.t s0.rc.t s0.rc2.t q0.t
    - s0.t s1.t q0.t q1.t
    - s0.w s1.t q0.t q1.t
