# Decoders are fitted on clean EMG, then the replay is spoilt. Vary one key to get a curve:
#   testbed simulate stress --sweep stress.shift=0,0.25,0.5,1
format: 1
description: Move a bottle after the electrodes have slipped.

recordings: synthetic
trials: 6
decoders: [ideal, lda-vote, rda-reject]

stress:
  shift: 0.25            # electrode spacings around the arm; a grid has shift_rows, shift_columns
  # dead_channels: [3]   # counted from 1
  # gain: 0.7            # from the start
  # gain_drift: 2        # a further factor...
  # gain_drift_s: 10     # ...reached this long into each trial
  # noise_snr_db: 20     # below the contractions' RMS: lower is worse
  # mains_snr_db: 10
  # mains_hz: 50
  # delay_s: 0.2

task:
  time_limit_s: 25
  space_bar: false
  objects:
    bottle:
      shape: bottle
      size_m: [0.064, 0.064, 0.2]
      mass_kg: 0.5
      grip: power
      colour: [0.35, 0.65, 0.9]
