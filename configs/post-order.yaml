description: Translation into head-final English, which an ITG parser then reorders (Hayashi et al. 2013)
system: post-order

translation:
  extends: hiero
  reordering: {use: none}
reordering:
  extends: itg-reorder
  train: {epochs: 4}
