# The labeller that the dependency presets share, and their reading of tags.
coarse_tags: true
labels:
  bits: 21
  margin: 30
  dropout: 0.1
  templates:
    # The dependent
    - dir
    - d.n
    - d.l d.t dir
    - d.t dir dist
    - d.c d.m dir
    - d.suffix3 d.c
    # The head
    - h.l d.c dir
    - h.t d.t dir
    - h.c d.c dir dist
    - h.c h.m d.c dir
    - h.c d.l dir
    - h.l d.l
    - h.c d.c d.m dir
    - g.c h.c d.c dir
    - g.l h.c d.c dir
    # Neighbours
    - d[-1].t d.t dir
    - d[+1].t d.t dir
    - d[-1].n d.c
    - d[+1].n d.c
    - h[+1].t h.c d.c dir
    - h[-1].t h.c d.c dir
    # Outer children and next siblings
    - d.lc.l d.c h.c dir
    - d.lc.l h.l
    - d.lc.l d.l
    - d.lc.t d.t d.rc.t
    - ls.label d.c h.c dir
    - ls.l d.c dir
    - ls.c d.c rs.c dir
    - rs.t d.t h.t dir
    - rs.l d.c dir
    # Each child and each sibling
    - child.label child.dir d.c h.c dir
    - child.label child.l d.c dir
    - child.label child.t d.t
    - sibling.l sibling.dir d.c dir
    - sibling.label sibling.t sibling.dir d.c h.c dir
