# A multi-label CNN on a high-density grid; it needs the `cnn` extra. For real EMG, give
# --recording the flexemg folder.
format: 1
description: Move a bottle with digit actions decoded from a grid of electrodes.

recordings: synthetic-grid
trials: 6

decoders:
  ideal: {scheme: digits}
  cnn:

task:
  time_limit_s: 40
  space_bar: false
  objects:
    bottle:
      shape: bottle
      size_m: [0.064, 0.064, 0.2]
      mass_kg: 0.5
      grip: power
      colour: [0.35, 0.65, 0.9]
