# One digit-action decoder at five step sizes. Small steps are slow; large ones overshoot.
# A step is the share of a digit's range that one decision moves it. A finger manages 0.05 in a
# tick, so a larger step adds no speed: it only runs on for longer after the last decision.
format: 1
description: How step size trades speed against precision.

recordings: synthetic-digits
trials: 12

decoders:
  ideal:
  step-0.005: {preset: action, labels: prompts, step_size: 0.005}
  step-0.01: {preset: action, labels: prompts, step_size: 0.01}
  step-0.02: {preset: action, labels: prompts, step_size: 0.02}
  step-0.05: {preset: action, labels: prompts, step_size: 0.05}
  step-0.15: {preset: action, labels: prompts, step_size: 0.15}

task:
  kind: posture_match
  time_limit_s: 30
  tolerance: 0.1
  postures:
    - {index: 0.5}
    - {middle: 0.4, ring: 0.6}
    - {index: 0.3, little: 0.7}
    - {index: 0.7, middle: 0.5, ring: 0.3}
