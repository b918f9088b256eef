# The paper's transition-based baseline.
extends: shift-reduce
search: {beam: 16}
train: {margin: 0}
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
