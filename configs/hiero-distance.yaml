description: hiero, with a reordering model that also sees the source order and distance of each pair of words
extends: hiero

reordering:
  templates:
    - r.w r.t dir
    - r.w dir
    - r.t dir
    - l.w l.t dir
    - l.w dir
    - l.t dir
    - r.w r.t l.w l.t dir
    - r.t l.w l.t dir
    - r.w l.w l.t dir
    - r.w r.t l.t dir
    - r.w r.t l.w dir
    - r.w l.w dir
    - r.t l.t dir
    - r.w r.t dir dist
    - r.w dir dist
    - r.t dir dist
    - l.w l.t dir dist
    - l.w dir dist
    - l.t dir dist
    - r.w r.t l.w l.t dir dist
    - r.t l.w l.t dir dist
    - r.w l.w l.t dir dist
    - r.w r.t l.t dir dist
    - r.w r.t l.w dir dist
    - r.w l.w dir dist
    - r.t l.t dir dist
