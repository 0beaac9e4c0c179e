# The first target test of a three-day study at Aalborg University. The cursor has x, y and a size.
# It runs on any recording that has these six movements.
format: 1
description: Bring a cursor's place and size into 16 boxes, at 9.6 decisions a second.

trials: 16
decoders: [ideal, lda-proportional]

task:
  kind: targets
  axes:
    - [wrist-flexion, wrist-extension]
    - [ulnar-deviation, radial-deviation]
    - [power, open]
  range: [[-9.9, 9.9], [-9.9, 9.9], [5, 150]]
  speed: [9.6, 9.6, 19.2]
  shape: box
  tolerance: [0.3333, 0.3333, 10]
  decision_interval_s: 0.1042
  dwell_s: 1
  time_limit_s: 15
  targets:
    - {at: [3.5, 0, 48], start: [0, 0, 90]}
    - {at: [1.75, 1.75, 72], start: [0, 0, 90]}
    - {at: [0, 3.5, 60], start: [0, 0, 90]}
    - {at: [-1.75, 1.75, 78], start: [0, 0, 90]}
    - {at: [-3.5, 0, 72], start: [0, 0, 30]}
    - {at: [-1.75, -1.75, 60], start: [0, 0, 30]}
    - {at: [0, -3.5, 48], start: [0, 0, 30]}
    - {at: [1.75, -1.75, 72], start: [0, 0, 30]}
    - {at: [7, 0, 60], start: [0, 0, 90]}
    - {at: [3.5, 3.5, 72], start: [0, 0, 90]}
    - {at: [0, 7, 48], start: [0, 0, 90]}
    - {at: [-3.5, 3.5, 78], start: [0, 0, 90]}
    - {at: [-7, 0, 72], start: [0, 0, 30]}
    - {at: [-3.5, -3.5, 60], start: [0, 0, 30]}
    - {at: [0, -7, 48], start: [0, 0, 30]}
    - {at: [3.5, -3.5, 72], start: [0, 0, 30]}
