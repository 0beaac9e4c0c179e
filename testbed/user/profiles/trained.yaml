# The default user. The other profiles list only where they differ from it.
reaction_s: 0.25          # from seeing something to acting on it: the median
reaction_spread: 0.15     # standard deviation of its logarithm
patience_s: 2.5           # how long a contraction is held when the hand ignores it
pause_s: 0.5              # rest between two contractions
fitts_intercept_s: 0.2    # a reach takes intercept + slope * log2(1 + distance / tolerance)
fitts_slope_s: 0.15
aim_sd_m: 0.001           # end-point noise on each horizontal axis
effort_spread: 0.05       # standard deviation of the log gain on a first try
retry_effort_spread: 0.2  # the same on a retry
varies_retries: true      # a retry takes another repetition, start, release and effort
