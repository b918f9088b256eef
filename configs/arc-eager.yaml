description: Arc-eager beam parser trained by the perceptron
system: arc-eager
extends: parts/labels.yaml

search:
  beam: 8
train:
  epochs: 12
  margin: 50
  dropout: 0.05

features:
  templates:
    - s0.n
    - s0.l s0.t
    - s0.t
    - s0.c s0.m
    - q0.n
    - q0.l q0.t
    - q0.t
    - q0.c q0.m
    - q1.n q1.t
    - q1.t
    - s0.l q0.l
    - s0.l s0.c q0.c
    - s0.c q0.l q0.c
    - s0.n q0.t
    - s0.t q0.n
    - s0.t q0.t s0.attached
    - s0.c s0.m q0.c q0.m
    - s0.c q0.c q0.m
    - s0.c s0.m q0.c
    - q0.t q1.t
    - q0.t q1.t q2.t
    - s0.t q0.t q1.t
    - s0.c q0.c q1.n
    - s0.c q0.c q1.c q2.c
    - q0.c q1.c q2.c q3.c
    - s1.t s0.t q0.t s0.attached
    - s1.l s0.c q0.c s0.attached
    - s1.c s0.c q0.l s0.attached
    - s1.l q0.lc.l q0.c
    - s2.c s1.c s0.c q0.c s1.attached
    - s0.t s0.lc.t q0.t
    - s0.t s0.rc.t q0.t
    - s0.t q0.t q0.lc.t
    - s0.l q0.lc.l q0.c
    - s0.c q0.lc.l q0.c
    - s0.c s0.lc.l q0.c
    - s0.c s0.lc.l q0.l
    - s0.lc.l q0.lc.l s0.c q0.c
    - s0.c q0.c q0.lc.c q0.lc2.c
    - s0.c s0.lc.c s0.lc2.c q0.c
    - s0.c s0.rc.c s0.rc2.c
    - s0.l dist
    - q0.l dist
    - s0.t q0.t dist
    - s0.l s0.rval
    - s0.t s0.lval s0.rval
    - q0.t q0.lval
    - s0.first[-1].t s0.first.t s0.c q0.c
    - q0.first[-1].t q0.first.t s0.c q0.c
    - q0.first.n s0.c q0.c
    - s0.c s0[+1].c q0[-1].c q0.c
    - s0[-1].c s0.c q0.c q1.c
