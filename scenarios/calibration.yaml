# How much calibration does a decoder need on a new day? For the curve, add
#   --decoder brief --sweep decoders.brief.fit_on.own_repetitions=0,1,2,3
# For real EMG: `testbed data fetch electrode-shift`, and add `--recording electrode-shift`.
format: 1
description: Steer a cursor on a second day, with more and less calibration.

recordings: synthetic-people
play: {day: 2}
trials: 16
users: 4

decoders:
  today: {preset: lda-proportional, fit_on: {day: 2}}
  yesterday: {preset: lda-proportional, fit_on: {day: 1}}
  adaptive: {preset: lda-adaptive, fit_on: {day: 1}}
  strangers: {preset: lda-proportional, fit_on: {people: others}}
  brief: {preset: lda-proportional, fit_on: {people: all, own_repetitions: 1}}

task:
  kind: targets
