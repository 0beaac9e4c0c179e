# A Fitts-style test: steer a cursor into a target, and dwell there. It has no hand and no physics.
# docs/tasks.md has further keys. BioPatRec and ContractionIntensity run as they are.
format: 1
description: Steer a cursor to targets on two axes, and dwell there for a second.

recordings: synthetic-wrist
trials: 16  # every target once

decoders:
  ideal:
  regression:
  lda-proportional:
  lda-ramp:
  lda:  # a grip decoder moves at constant speed

task:
  kind: targets
  # One to three axes, each from -1 to 1: the movement that pushes down it, then the one that
  # pushes up. Of a list, the first that the recording has is used.
  axes:
    - [[wrist-flexion, flex hand], [wrist-extension, extend hand]]
    - [[power, tripod], open]
  distances: [0.3, 0.6]  # along each axis that a target uses
  radii: [0.1]
  diagonals: true        # targets that need several axes
  speed: 1               # in a second, at full strength
  dwell_s: 1
  time_limit_s: 15
