# The task of Krasoulis, Vijayakumar and Nazarpour (2020): move three objects, each with its
# own grip, then press the space bar with the pointer. Any key can be changed with --set.
format: 1
description: Move a bottle, a card and a CD by 50 cm each, then press the space bar.

recordings: synthetic  # or files, folders and names from `testbed data list`
trials: 6              # for each recording and decoder: a first look. A test needs 8 or more.
seed: 0
user: trained          # or novice, rigid

decoders:
  ideal:       # reads the user's intent: the best that this hand allows
  lda:
  lda-vote:
  rda-reject:
  two-sensor:
  action:      # moves each digit step by step, in place of whole grips

task:
  time_limit_s: 75
  distance_m: 0.5
  tolerance_m: 0.03  # how near its target an object must be set down
  space_bar: true
  objects:           # their order is counter-balanced over the trials
    bottle:
      shape: bottle
      size_m: [0.064, 0.064, 0.2]  # away from the user, sideways, up
      mass_kg: 0.5
      grip: power
      colour: [0.35, 0.65, 0.9]
    card:
      shape: box
      size_m: [0.0856, 0.054, 0.00076]
      mass_kg: 0.005
      grip: lateral
      stand_m: 0.12        # the height of the posts that it starts and ends on
      hold_depth_m: 0.012  # from the near edge; without this it is held at its centre
      colour: [0.9, 0.35, 0.25]
    cd:
      shape: disc
      size_m: [0.12, 0.12, 0.0012]
      mass_kg: 0.016
      grip: tripod
      stand_m: 0.15
      hold_depth_m: 0.013
      roll_deg: -90        # palm down; 0 is as for a handshake
      colour: [0.75, 0.72, 0.9]
