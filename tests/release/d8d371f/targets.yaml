format: 1
recordings: synthetic.npz
trials: 4
decoders: [ideal, lda-proportional, regression]
task: {kind: targets, axes: [[power, open]]}
