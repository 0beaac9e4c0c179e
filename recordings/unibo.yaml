# How to read the set `unibo`. For more of its people and days, copy this beside their files.
format: 1
files: "user_{subject}_day_{day}_posture_{position}.mat"
positions: {1: near, 2: reach, 3: palm-down, 4: raised}
rate_hz: 500
emg: emg
envelope: true
label: relabel  # It follows the muscles already; `label` is the cue.
relabel: false
movements: {1: rest, 2: power, 3: pinch, 4: tripod, 5: pointer, 6: open}
