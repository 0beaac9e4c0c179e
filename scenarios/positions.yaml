# Does it matter in which arm positions a decoder is fitted? The arm's pose picks the EMG that is
# played. For real EMG: `testbed data fetch unibo`, and add `--recording unibo`.
format: 1
description: Count blocks with decoders fitted in one arm position, and in all four.

recordings: synthetic-people
play: {day: 1}
trials: 2
users: 1

decoders:
  seated: {preset: lda-vote, fit_on: {day: 1, position: near}}
  all-positions: {preset: lda-vote, fit_on: {day: 1}}

task:
  kind: box_blocks
