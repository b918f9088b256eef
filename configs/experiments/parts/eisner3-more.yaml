# eisner3 with the other kinds of third-order template that Koo and Collins (2010) describe: words, contexts and back-offs.
extends: eisner3
features:
  extra:
    - g.n h.c d.c g.dir dir
    - g.c h.n d.c g.dir dir
    - g.c h.c d.n g.dir dir
    - g.n h.n d.c g.dir dir
    - g.n h.c d.n g.dir dir
    - g.c h.n d.n g.dir dir
    - g.c g[+1].c h.c h[+1].c d.c d[+1].c g.dir dir
    - g[-1].c g.c h[-1].c h.c d[-1].c d.c g.dir dir
    - g.c g[+1].c d.c d[+1].c g.dir dir
    - g[-1].c g.c d[-1].c d.c g.dir dir
    - g.c g[+1].c d[-1].c d.c g.dir dir
    - g[-1].c g.c d.c d[+1].c g.dir dir
    - g.c h.c h[+1].c d.c g.dir dir
    - g.c h[-1].c h.c d.c g.dir dir
    - g.n h.c s.c d.c g.dir dir
    - g.c h.n s.c d.c g.dir dir
    - g.c g[+1].c h.c s.c d.c g.dir dir
    - g[-1].c g.c h.c s.c d.c g.dir dir
    - g.c h.c h[+1].c s.c d.c g.dir dir
    - g.c h[-1].c h.c s.c d.c g.dir dir
    - g.c h.c s.c d.c d[+1].c g.dir dir
    - g.c h.c s.c d[-1].c d.c g.dir dir
    - g.n s.c d.c g.dir dir
    - g.c s.n d.c g.dir dir
    - g.c s.c d.n g.dir dir
