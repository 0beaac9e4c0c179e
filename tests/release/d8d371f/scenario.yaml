format: 1
recordings: synthetic.npz
trials: 2
decoders: [ideal, lda-vote, action, two-site]
task:
  time_limit_s: 12
  space_bar: false
  objects:
    bottle: {shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}
