description: Labelled arc-eager parser guided by a maximum-likelihood parse table (Nivre 2004)
system: arc-eager-table

# In the paper's terms, s0 is TOP, q0 NEXT and q1 LOOK. Each list is a back-off sequence.
table:
  model: model1
  threshold: 1
  models:
    baseline:
      - s0.c q0.c s0.attached
    model1:
      - s0.c q0.c s0.attached s0.has_rc q0.has_lc q1.c
      - s0.c q0.c s0.attached s0.has_rc q0.has_lc
      - s0.c q0.c s0.attached
    model2:
      - s0.c q0.c s0.label s0.rc.label q0.lc.label s0.lc.label q1.c
      - s0.c q0.c s0.label s0.rc.label q0.lc.label
      - s0.c q0.c s0.label
