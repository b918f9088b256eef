description: The fastest preset, a narrow beam with few templates; carries a tagger
system: shift-reduce
extends: [parts/annotators.yaml, parts/universal.yaml]

coarse_tags: true
calibration_folds: 3
search:
  beam: 3
  max_gap: 100
train:
  epochs: 8  # each sees every sentence twice: with gold tags and with predicted ones
  margin: 50
tagger:
  epochs: 6
  folds: 3

features:
  bits: 21
  templates:
    - s0.l s0.t
    - s1.l s1.t
    - q0.l q0.t
    - s0.t s1.t
    - s0.l s1.c
    - s0.c s1.l
    - s0.c s0.m s1.c s1.m
    - s0.t q0.l
    - s0.t q0.t q1.t
    - s1.t s0.t q0.t
    - s1.c s0.c q0.c q1.c
    - s0.c q0.c q1.c q2.c
    - s2.c s1.c s0.c q0.c
    - s0.c s1.c q0.c dist
    - s1.t s0.t s0.lc.t
    - s1.t s1.rc.t s0.t
    - s1.c s0.c s0.lc.l
    - s1.l s0.c s0.lc.l
    - s1.c s1.lc.l s0.c
    - s0.t s0.lc.l q0.t
    - s0.c s0.rc.c q0.c
    - s1.c s0.c s0.lc.c s0.lc2.c
    - s1.c s1.lc.c s1.lc2.c s1.rval
    - s2.c s1.c s0.c s0.lc.l
    - s0.first[-1].t s0.first.t s0.c s1.c
    - s0.last.l s0.c q0.c

labels:
  bits: 19
  avoid_clashes: true
  margin: 10
  templates:
    - d.l d.t dir
    - h.t d.t dir
    - h.c d.c dir dist
    - h.l d.c dir
    - h.c d.c d.m dir
    - g.c h.c h.m d.c dir
    - d.lc.l d.c h.c dir
    - ls.label d.c h.c dir
    - rs.l d.c dir
    - rs.t d.c dir
    - child.label child.dir d.c h.c dir
