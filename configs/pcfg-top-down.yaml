description: Incremental top-down constituency parser (Roark and Johnson 1999)
system: pcfg-predictive

grammar:
  transforms: [PA, RB0]
search:
  beam_factor: 0.0001
