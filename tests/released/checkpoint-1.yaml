system: rerank-stacked
tagger: {bits: 12, epochs: 2, folds: 2, templates: [w.w, w.suffix2]}
labels: {bits: 12, templates: [d.t dir]}
transitions: {scan: true}
search: {beam: 2}
train: {epochs: 3}
features: {bits: 12, templates: [s0.t s1.t, s0.t q0.t]}
rerank:
  folds: 2
  mert_rounds: 2
  mert_candidates: 3
  train: {epochs: 2}
  features: {bits: 12, templates: [h.t d.t dir, guide]}
