# Several people, each on two days and in four arm positions. synthetic.yaml explains the keys that
# are not explained here. The muscles and their differences are plausible, not measured.
format: 1
description: 6 people, 2 days, 4 arm positions, 5 movements x 4 repetitions

people: 6
days: 2
positions: [near, reach, palm-down, raised]

# The first three are standard deviations of a logarithm.
differences:
  person: 0.25   # of each muscle's weight in each movement
  day: 0.15      # of each muscle's amplitude
  position: 0.4  # likewise, in `reach`; more in the later poses, as is the tone at rest
  turn_deg: 15   # of the band, from one day to the next; and at most, in a person's first

rate_hz: 500
repetitions: 4
contraction_s: 2.5
rest_s: 1.5

sensors:
  count: 8
  imu: false

muscles:
  wrist_flexor: { angle_deg: 10, amplitude_uv: 160, peak_hz: 85 }
  finger_flexor: { angle_deg: 50, amplitude_uv: 200, peak_hz: 80 }
  deep_flexor: { angle_deg: 115, amplitude_uv: 140, peak_hz: 65 }
  ulnar_extensor: { angle_deg: 170, amplitude_uv: 150, peak_hz: 90 }
  finger_extensor: { angle_deg: 215, amplitude_uv: 200, peak_hz: 90 }
  index_extensor: { angle_deg: 235, amplitude_uv: 80, peak_hz: 70 }
  radial_extensor: { angle_deg: 275, amplitude_uv: 170, peak_hz: 85 }
  thumb_flexor: { angle_deg: 335, amplitude_uv: 90, peak_hz: 65 }

movements:
  power:
    wrist_flexor: 0.3
    finger_flexor: 0.6
    deep_flexor: 0.6
    ulnar_extensor: 0.3
    finger_extensor: 0.15
    radial_extensor: 0.4
    thumb_flexor: 0.45
  tripod:
    wrist_flexor: 0.15
    finger_flexor: 0.4
    deep_flexor: 0.2
    ulnar_extensor: 0.2
    finger_extensor: 0.25
    index_extensor: 0.15
    radial_extensor: 0.35
    thumb_flexor: 0.4
  open:
    wrist_flexor: 0.2
    finger_flexor: 0.1
    deep_flexor: 0.1
    ulnar_extensor: 0.4
    finger_extensor: 0.6
    index_extensor: 0.5
    radial_extensor: 0.3
    thumb_flexor: 0.08
  wrist-flexion:
    wrist_flexor: 0.57
    finger_flexor: 0.18
    deep_flexor: 0.12
    thumb_flexor: 0.15
    radial_extensor: 0.06
  wrist-extension:
    wrist_flexor: 0.06
    ulnar_extensor: 0.42
    finger_extensor: 0.21
    index_extensor: 0.12
    radial_extensor: 0.57

variation:
  effort: 0.1
  pattern: 0.12
  drift: 0.15
  bracing: 0.12
