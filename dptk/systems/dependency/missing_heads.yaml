# The helper that completes partial trees. Models depend on it, so it extends no preset and must never change.
system: shift-reduce
search: {beam: 6, merge: true, max_gap: 300.0}
train: {epochs: 5, update: max-violation, margin: 110.0, dropout: 0.1}
transitions: {scan: false}
labels:
  templates: [dir, d.n, d.l d.t dir, d.t dir dist, d.c d.m dir, d.suffix3 d.c, h.l d.c dir, h.t d.t dir, h.c d.c dir
      dist, h.c h.m d.c dir, h.c d.l dir, h.l d.l, h.c d.c d.m dir, g.c h.c d.c dir, g.l h.c d.c dir, 'd[-1].t d.t
      dir', 'd[+1].t d.t dir', 'd[-1].n d.c', 'd[+1].n d.c', 'h[+1].t h.c d.c dir', 'h[-1].t h.c d.c dir', d.lc.l
      d.c h.c dir, d.lc.l h.l, d.lc.l d.l, d.lc.t d.t d.rc.t, ls.label d.c h.c dir, ls.l d.c dir, ls.c d.c rs.c dir,
    rs.t d.t h.t dir, rs.l d.c dir, child.label child.dir d.c h.c dir, child.label child.l d.c dir, child.label child.t
      d.t, sibling.l sibling.dir d.c dir, sibling.label sibling.t sibling.dir d.c h.c dir]
  extra: []
  bits: 21
  margin: 30.0
  dropout: 0.1
  avoid_clashes: true
features:
  templates: [s0.l s0.t, s0.c s0.m, s1.n, s1.c s1.m, q0.n q0.t, s0.l s1.l, s0.t s1.t, s0.l s0.c s1.c, s0.c s1.l s1.c,
    s0.n s1.t, s0.t s1.n, s0.c s0.m s1.c s1.m, s0.c s0.m s1.c, s0.c s1.c s1.m, s0.t q0.t, s0.l q0.t, s0.t q0.n, s0.c
      s0.m q0.c q0.m, s0.t q0.t q1.t, s1.t s0.t q0.t, s1.t s0.l q0.t, s1.l s0.c q0.c, s1.c s0.c q0.n, s1.c s0.c q0.c
      q1.c, s0.c q0.n q1.c, s0.c q0.c q1.c q2.c, s2.t s1.t s0.t, s2.c s1.c s0.c q0.c, s2.c s1.l s0.c, s2.c s1.c s0.l,
    s2.l s0.lc.l s0.c, s0.l dist, s0.c s1.c q0.c dist, s0.t s0.lval s0.rval, s1.l s1.rval, s1.t s1.lval s1.rval, s1.t
      s0.t s0.lc.t, s1.t s1.rc.t s0.t, s1.c s0.c s0.lc.l, s1.l s0.c s0.lc.l, s1.c s0.l s0.lc.l, s1.c s1.lc.l s0.l,
    s1.c s1.rc.l s0.c, s1.c s1.rc.c s0.c s0.lc.l, s1.lc.l s0.lc.l s1.c s0.c, s0.t s0.lc.l q0.t, s0.t s0.rc.l q0.t,
    s0.c s0.lc.c q0.n, s0.t s0.lc.t s0.lc2.t, s1.t s1.lc.t s1.lc2.t, s1.t s1.rc.t s1.rc2.t, s1.c s0.c s0.lc.l s0.lc2.l,
    s1.c s0.c s0.lc.c s0.lc2.c, s0.c s0.lc.c s0.lc2.c q0.c, s2.c s1.c s1.lc.l s0.c, s2.c s1.c s0.c s0.lc.l, s0.first.n
      s0.c s1.c, 's0.first[-1].t s0.first.t s0.c s1.c', s0.last.n s0.c q0.c, s1.first.n s1.c s0.c, 's1.first[-1].t
      s1.first.t s1.c s0.c', s0.first.c s0.last.c s1.c q0.c, 's1.c s1[+1].c s0[-1].c s0.c', 's1[-1].c s1.c s0[-1].c
      s0.c', 's1.c s1[+1].c s0.c s0[+1].c', 's1[-1].c s1.c s0.c s0[+1].c']
  extra: []
  bits: 24
