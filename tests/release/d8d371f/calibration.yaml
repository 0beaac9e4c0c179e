# Seconds from one end stop to the other at PWM 297, from `testbed hand calibrate`.
# A scenario uses them with `hand: {calibration: THIS_FILE}`.
format: 1
serial: EM1
travel_s:
  thumb: 1.01
  index: 1.0
  middle: 1.01
  ring: 1.0
  little: 1.0
  rotator: 1.4
