description: Shift-reduce ITG parser that turns head-final English back into English, as in Hayashi et al. (2013)
system: itg-reorder

search:
  beam: 12
train:
  epochs: 8
  update: max-violation
  margin: 50  # the paper has no margin and no dropout
  dropout: 0.2

features:
  bits: 23
  # Table 1. The paper's H is label; its L and R are lc and rc; its left and right are first and last.
  templates:
    - s0.w s0.tag
    - s0.label
    - s0.label s0.tag
    - s0.w s0.label
    - s1.w s1.tag
    - s1.label
    - s1.label s1.tag
    - s1.w s1.label
    - s2.tag s2.label
    - s2.w s2.label
    - q0.w
    - q1.w
    - q2.w
    - s0.lc.tag s0.lc.label
    - s0.lc.w s0.lc.label
    - s1.lc.tag s1.lc.label
    - s1.lc.w s1.lc.label
    - s0.w s0.label s1.w s1.label
    - s0.label s1.w
    - s0.w s1.label
    - s0.label s1.label
    - s0.w s0.label q0.w
    - s0.label q0.w
    - s1.w s1.label q0.w
    - s1.label q0.w
    - s1.tag q0.w q1.w
    - s0.w s0.label s1.label q0.w
    - s0.label s1.w s1.label q0.w
    - s0.label s1.label q0.w
    - s0.tag s1.tag q0.w
    - s0.w s1.label q0.w q1.w
    - s0.label q0.w q1.w
    - s0.tag q0.w q1.w
    - s0.w s0.label s1.label s2.label
    - s0.label s1.w s1.label s2.label
    - s0.label s1.label s2.w s2.label
    - s0.label s1.label s2.label
    - s0.tag s1.tag s2.tag
    - s0.label s0.rc.label s0.lc.label
    - s1.label s1.rc.label s1.lc.label
    - s0.label s0.rc.label q0.w
    - s0.label s0.lc.label s1.label
    - s0.label s0.lc.label s1.w
    - s0.label s1.label s1.lc.label
    - s0.w s1.label s1.rc.label
  non_local: true
  non_local_templates:
    - s0.first.w s1.last.w
    - s0.first.tag s1.last.tag
    - s0.last.w s1.first.w
    - s0.last.tag s1.first.tag
    - s0.article s0.first.w
    - s0.article s0.first.tag
    - s0.article s0.first.w s1.last.w
    - s0.article s0.first.tag s1.last.tag
    - s0.article s0.w
    - s0.article s0.tag
