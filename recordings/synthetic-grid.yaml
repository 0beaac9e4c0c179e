# A high-density grid, with movements of several digits at once. synthetic.yaml explains the keys
# that are not explained here. The muscles are plausible, not measured.
format: 1
description: a 16 x 4 grid at 1 kHz, 17 single and compound movements x 4 repetitions

rate_hz: 1000
repetitions: 4
contraction_s: 2
rest_s: 1.4

sensors:
  count: 64
  rings: 4 # side by side along the forearm: the grid's columns
  reach_deg: 28
  noise_uv: 8
  imu: false

# `ring` is where a muscle's hot spot lies along the forearm, from 0 under the first ring.
muscles:
  little_flexor: { angle_deg: 20, amplitude_uv: 130, peak_hz: 75, ring: 1.0 }
  ring_flexor: { angle_deg: 45, amplitude_uv: 150, peak_hz: 80, ring: 2.2 }
  middle_flexor: { angle_deg: 70, amplitude_uv: 160, peak_hz: 80, ring: 0.6 }
  index_flexor: { angle_deg: 95, amplitude_uv: 130, peak_hz: 75, ring: 2.6 }
  thumb_flexor: { angle_deg: 125, amplitude_uv: 100, peak_hz: 65, ring: 1.6 }
  thumb_abductor: { angle_deg: 160, amplitude_uv: 90, peak_hz: 70, ring: 3.0 }
  radial_extensor: { angle_deg: 185, amplitude_uv: 160, peak_hz: 85, ring: 0.2 }
  thumb_extensor: { angle_deg: 205, amplitude_uv: 90, peak_hz: 70, ring: 2.4 }
  index_extensor: { angle_deg: 230, amplitude_uv: 110, peak_hz: 75, ring: 2.9 }
  middle_extensor: { angle_deg: 255, amplitude_uv: 160, peak_hz: 90, ring: 0.7 }
  ring_extensor: { angle_deg: 280, amplitude_uv: 140, peak_hz: 90, ring: 1.9 }
  little_extensor: { angle_deg: 305, amplitude_uv: 120, peak_hz: 85, ring: 1.1 }

movements:
  thumb-close: { thumb_flexor: 0.6, index_flexor: 0.2, thumb_extensor: 0.12 }
  thumb-open: { thumb_extensor: 0.6, index_extensor: 0.2, thumb_flexor: 0.12 }
  index-close: { index_flexor: 0.6, thumb_flexor: 0.2, middle_flexor: 0.2, index_extensor: 0.12 }
  index-open: { index_extensor: 0.6, thumb_extensor: 0.2, middle_extensor: 0.2, index_flexor: 0.12 }
  middle-close: { middle_flexor: 0.6, index_flexor: 0.2, ring_flexor: 0.2, middle_extensor: 0.12 }
  middle-open: { middle_extensor: 0.6, index_extensor: 0.2, ring_extensor: 0.2, middle_flexor: 0.12 }
  ring-close: { ring_flexor: 0.6, middle_flexor: 0.2, little_flexor: 0.2, ring_extensor: 0.12 }
  ring-open: { ring_extensor: 0.6, middle_extensor: 0.2, little_extensor: 0.2, ring_flexor: 0.12 }
  little-close: { little_flexor: 0.6, ring_flexor: 0.2, little_extensor: 0.12 }
  little-open: { little_extensor: 0.6, ring_extensor: 0.2, little_flexor: 0.12 }
  power:
    thumb_flexor: 0.6
    index_flexor: 0.6
    middle_flexor: 0.6
    ring_flexor: 0.6
    little_flexor: 0.6
    thumb_abductor: 0.4
    radial_extensor: 0.4
  open:
    thumb_extensor: 0.6
    index_extensor: 0.6
    middle_extensor: 0.6
    ring_extensor: 0.6
    little_extensor: 0.6
    radial_extensor: 0.2

# Each muscle works as hard as it does in the part that needs it most.
compounds:
  - index-close+middle-close
  - ring-close+little-close
  - thumb-close+index-close
  - index-open+middle-open
  - ring-open+little-open

variation:
  pattern: 0.25
  drift: 0.25
