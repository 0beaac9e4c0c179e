# How to read the set `electrode-shift`. For more of its people, copy this beside their folders.
format: 1
files: "subject{subject}/{day}/R_{repetition}_C_{label}.csv"
# The band was turned once, after the training.
days: {training: 1, trial_1: 2, trial_2: 2, trial_3: 2, trial_4: 2}
rate_hz: 200
emg: 1-8
movements: {0: power, 1: open, 2: rest, 3: wrist-extension, 4: wrist-flexion}
