# Single digits, for digit-action control. synthetic.yaml explains the keys that are not explained
# here. The muscles are plausible, not measured.
format: 1
description: 12 sensors at 1 kHz and a glove, 6 digits closing and opening x 6 repetitions

rate_hz: 1000
repetitions: 6
contraction_s: 2.5
rest_s: 2

sensors:
  count: 12
  reach_deg: 45
  imu: false
  glove: true # each digit's position follows the movements that name it

muscles:
  little_flexor: { angle_deg: 20, amplitude_uv: 130, peak_hz: 75 }
  ring_flexor: { angle_deg: 45, amplitude_uv: 150, peak_hz: 80 }
  middle_flexor: { angle_deg: 70, amplitude_uv: 160, peak_hz: 80 }
  index_flexor: { angle_deg: 95, amplitude_uv: 130, peak_hz: 75 }
  thumb_flexor: { angle_deg: 125, amplitude_uv: 100, peak_hz: 65 }
  thumb_abductor: { angle_deg: 160, amplitude_uv: 90, peak_hz: 70 }
  thumb_extensor: { angle_deg: 205, amplitude_uv: 90, peak_hz: 70 }
  index_extensor: { angle_deg: 230, amplitude_uv: 110, peak_hz: 75 }
  middle_extensor: { angle_deg: 255, amplitude_uv: 160, peak_hz: 90 }
  ring_extensor: { angle_deg: 280, amplitude_uv: 140, peak_hz: 90 }
  little_extensor: { angle_deg: 305, amplitude_uv: 120, peak_hz: 85 }
  thumb_adductor: { angle_deg: 340, amplitude_uv: 80, peak_hz: 65 }

# A digit takes its neighbours along a little, and its antagonist steadies it.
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
  rotator-close: { thumb_abductor: 0.6, thumb_flexor: 0.2, thumb_extensor: 0.12 }
  rotator-open: { thumb_adductor: 0.6, thumb_extensor: 0.2, thumb_flexor: 0.12 }

variation:
  pattern: 0.45
  drift: 0.4
