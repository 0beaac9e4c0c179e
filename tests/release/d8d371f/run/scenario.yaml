task:
  kind: pick_place
  objects:
    bottle:
      shape: bottle
      size_m:
      - 0.064
      - 0.064
      - 0.2
      mass_kg: 0.5
      grip: power
      friction: 0.8
      stand_m: 0.0
      approach: null
      hold_depth_m: null
      hold_height_m: null
      roll_deg: null
      effort: null
      crush_n: null
      colour:
      - 0.85
      - 0.45
      - 0.2
  leave_out: []
  distance_m: 0.5
  tolerance_m: 0.03
  space_bar: false
  time_limit_s: 12.0
user:
  profile: trained
  reaction_s: 0.25
  reaction_spread: 0.15
  patience_s: 2.5
  pause_s: 0.5
  fitts_intercept_s: 0.2
  fitts_slope_s: 0.15
  aim_sd_m: 0.001
  effort_spread: 0.05
  retry_effort_spread: 0.2
  varies_retries: true
  practice_s: 300.0
  pace: 2.7
  pace_spread: 0.45
  max_effort: 0.75
  effort_noise: 0.15
  closing_s: 1.6
physics:
  rate_hz: 240
  iterations: 50
  fast: true
hand:
  max_pwm: 297
  friction: null
  travel_s: {}
backend: sim
source: replay
can:
  interface: null
  channel: null
  bitrate: null
  open_loop: false
  start_frame: false
  max_stall_s: null
  feedback_timeout_s: 0.2
  heartbeat_timeout_s: 0.2
  emulator:
    delay_ms: 0.0
    loss: 0.0
    feedback: true
    seed: 0
lsl:
  stream: null
  resolve_timeout_s: 5.0
  emg_channels: null
  imu_channels: null
  silence_s: 0.15
  scale: null
  check: true
  markers: testbed-markers
stress:
  shift: 0.0
  shift_rows: 0.0
  shift_columns: 0.0
  dead_channels: []
  gain: 1.0
  gain_drift: 1.0
  gain_drift_s: 30.0
  noise_snr_db: null
  mains_snr_db: null
  mains_hz: 50.0
  delay_s: 0.0
stand_ins: {}
format: 1
description: null
recordings:
- synthetic.npz
fit_on: null
held_out: null
movements: null
decoders:
  ideal:
    preset: ideal
    scheme: null
    step_size: 0.04
  lda-vote:
    preset: lda-vote
    features:
    - wl
    - wamp
    - logvar
    - ar
    window_s: 0.128
    band_hz:
    - 10.0
    - 500.0
    mains_hz: auto
    imu: true
    classifier: lda
    sensors: null
    reject: false
    false_positive_limit: 0.0005
    max_threshold: 0.995
    vote: 20
  action:
    preset: action
    features:
    - wamp
    - logvar
    - hjorth
    - kurt
    - ar
    - wl
    - skew
    window_s: 0.128
    band_hz:
    - 10.0
    - 500.0
    mains_hz: auto
    imu: false
    envelope_mav: true
    labels: auto
    classifier: lda
    structure: independent
    order:
    - thumb
    - index
    - middle
    - ring
    - little
    - rotator
    chains: 10
    search_rounds: 0
    seed: 0
    vote: 1
    min_confidence: 0.0
    step_size: 0.04
  two-site:
    preset: two-site
    window_s: 0.2
    band_hz:
    - 10.0
    - 500.0
    mains_hz: auto
    close_channel: null
    open_channel: null
    threshold: 0.25
    cancel_crosstalk: true
    wait_s: 0.2
trials: 2
seed: 0
