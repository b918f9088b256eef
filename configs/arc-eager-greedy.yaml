description: Greedy arc-eager parser trained with a dynamic oracle
extends: arc-eager

search:
  beam: 1
train:
  oracle: dynamic
