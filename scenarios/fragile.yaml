# Grip force. The steel block slips from a light grip, and the wafer breaks in a firm one: contact
# forces decide both. For real EMG, give --recording the ContractionIntensity folder.
format: 1
description: Move a steel block with a firm tripod grip, and a wafer with a gentle one.

recordings: synthetic-force
trials: 12

decoders:
  ideal:
  force:
  lda-vote:  # knows no force, so it always closes at full PWM

task:
  space_bar: false
  objects:
    steel:
      shape: box
      size_m: [0.03, 0.03, 0.05]
      mass_kg: 0.35
      friction: 0.25
      grip: tripod
      effort: 0.8   # the user makes the recorded contraction nearest to this share of its maximum
      stand_m: 0.08
      colour: [0.2, 0.35, 0.65]
    wafer:
      shape: box
      size_m: [0.03, 0.03, 0.05]
      mass_kg: 0.02
      grip: tripod
      effort: 0.2
      crush_n: 20   # the most that it bears, as the sum of the digits' normal forces
      stand_m: 0.08
      colour: [0.93, 0.78, 0.45]
