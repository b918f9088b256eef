description: The recommended trade of speed for accuracy; uses lemmas and morphology where the data has them
system: shift-reduce
extends: [parts/labels.yaml, parts/annotators.yaml, parts/universal.yaml]

calibration_folds: 3
search:
  beam: 6
  max_gap: 300
train:
  epochs: 12  # each sees every sentence twice: with gold tags and with predicted ones
  update: max-violation
  margin: 110
  dropout: 0.1
labels:
  avoid_clashes: true

features:
  templates:
    # Single words
    - s0.l s0.t
    - s0.c s0.m
    - s1.n
    - s1.c s1.m
    - q0.n q0.t
    # Pairs
    - s0.l s1.l
    - s0.t s1.t
    - s0.l s0.c s1.c
    - s0.c s1.l s1.c
    - s0.n s1.t
    - s0.t s1.n
    - s0.c s0.m s1.c s1.m
    - s0.c s0.m s1.c
    - s0.c s1.c s1.m
    - s0.t q0.t
    - s0.l q0.t
    - s0.t q0.n
    - s0.c s0.m q0.c q0.m
    # The stack against the queue
    - s0.t q0.t q1.t
    - s1.t s0.t q0.t
    - s1.t s0.l q0.t
    - s1.l s0.c q0.c
    - s1.c s0.c q0.n
    - s1.c s0.c q0.c q1.c
    - s0.c q0.n q1.c
    - s0.c q0.c q1.c q2.c
    - s2.t s1.t s0.t
    - s2.c s1.c s0.c q0.c
    - s2.c s1.l s0.c
    - s2.c s1.c s0.l
    - s2.l s0.lc.l s0.c
    # Distance and valency
    - s0.l dist
    - s0.c s1.c q0.c dist
    - s0.t s0.lval s0.rval
    - s1.l s1.rval
    - s1.t s1.lval s1.rval
    # Outer children
    - s1.t s0.t s0.lc.t
    - s1.t s1.rc.t s0.t
    - s1.c s0.c s0.lc.l
    - s1.l s0.c s0.lc.l
    - s1.c s0.l s0.lc.l
    - s1.c s1.lc.l s0.l
    - s1.c s1.rc.l s0.c
    - s1.c s1.rc.c s0.c s0.lc.l
    - s1.lc.l s0.lc.l s1.c s0.c
    - s0.t s0.lc.l q0.t
    - s0.t s0.rc.l q0.t
    - s0.c s0.lc.c q0.n
    - s0.t s0.lc.t s0.lc2.t
    - s1.t s1.lc.t s1.lc2.t
    - s1.t s1.rc.t s1.rc2.t
    - s1.c s0.c s0.lc.l s0.lc2.l
    - s1.c s0.c s0.lc.c s0.lc2.c
    - s0.c s0.lc.c s0.lc2.c q0.c
    - s2.c s1.c s1.lc.l s0.c
    - s2.c s1.c s0.c s0.lc.l
    # Edges of the spans, and neighbours of their heads
    - s0.first.n s0.c s1.c
    - s0.first[-1].t s0.first.t s0.c s1.c
    - s0.last.n s0.c q0.c
    - s1.first.n s1.c s0.c
    - s1.first[-1].t s1.first.t s1.c s0.c
    - s0.first.c s0.last.c s1.c q0.c
    - s1.c s1[+1].c s0[-1].c s0.c
    - s1[-1].c s1.c s0[-1].c s0.c
    - s1.c s1[+1].c s0.c s0[+1].c
    - s1[-1].c s1.c s0.c s0[+1].c
