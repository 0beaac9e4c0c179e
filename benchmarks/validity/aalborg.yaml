# The two-axis target test of a study at Aalborg University, 2018. It runs on any recording that has
# these four movements.
format: 1
description: Steer a cursor to 32 targets with the wrist, at ten decisions a second.

trials: 32
decoders: [ideal, regression]

task:
  kind: targets
  axes:
    - [wrist-flexion, wrist-extension]
    - [ulnar-deviation, radial-deviation]
  distances: [0.3, 0.6]
  radii: 0.075
  speed: 1.6
  decision_interval_s: 0.1
  dwell_s: 1
  time_limit_s: 15
