format: 1
rate_hz: 400
repetitions: 3
contraction_s: 1.5
rest_s: 1.5
sensors: {count: 16, rings: 4, imu: false}
muscles:
  a: {angle_deg: 0, amplitude_uv: 150, peak_hz: 70}
  b: {angle_deg: 90, amplitude_uv: 150, peak_hz: 70}
  c: {angle_deg: 180, amplitude_uv: 150, peak_hz: 70}
movements:
  power: {a: 0.6, b: 0.2}
  open: {c: 0.6, b: 0.1}
