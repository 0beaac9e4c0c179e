# Reach and hold partial postures, which no grip classifier can make. The virtual user steers with
# single-digit movements. For real EMG, give --recording a NinaPro DB1 exercise-1 file.
format: 1
description: Bring fingers to a partial closure and hold them there for a second.

recordings: synthetic-digits
trials: 12

decoders:
  ideal:
  action:  # learns from the glove, if the recording has one
  action-prompts: {preset: action, labels: prompts}

task:
  kind: posture_match
  time_limit_s: 30
  tolerance: 0.1  # each listed digit must be this near its closure...
  hold_s: 1       # ...for this long
  postures:       # 0 is open and 1 closed; other digits may do as they like
    - {index: 0.5}
    - {middle: 0.4, ring: 0.6}
    - {index: 0.3, little: 0.7}
    - {index: 0.7, middle: 0.5, ring: 0.3}
