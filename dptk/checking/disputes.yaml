# The models that dispute annotations. Each reads the rest of the annotation, which a parser could not.
labels:
  extends: parts/labels.yaml

# Here `d.c` is a word's label, `x` a tag, and `label` the tag of a relative. The word's own tag is never read.
tags:
  margin: 20
  dropout: 0.2
  templates:
    - d.n
    - d.n d.c
    - d.c
    - d.c dir h.x
    - d.shape
    - d.shape d.c
    - d.suffix1 d.c
    - d.suffix2
    - d.suffix3
    - d.suffix4
    - d.prefix2
    - d.prefix4
    - d[-1].x d.c
    - d[+1].x d.c
    - d[-1].x d[+1].x
    - d[-1].n
    - d[+1].n
    - child.c child.dir
    - child.c child.n
    - child.c d.c

# Here `x` is a word's label, and `t` its tag and label.
heads:
  extends: parts/pruner.yaml
  extra:
    - h.x d.x dir dist
    - h.c d.x dir dist
    - h.l d.x dir
    - h.x d.l d.x dir
    - h.x b.x d.x dir
    - h.c b.t d.x dir
    - h.x h[+1].x d[-1].x d.x dir
    - h[-1].x h.x d.x d[+1].x dir
