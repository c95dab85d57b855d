# Simulate each balance of these solvers, and each line whose stations are fixed.
solvers: [auto]
replications: 30
horizon: null # time measured in a replication; null is a day, or 500 cycles if that is longer
warm_up: null # null is long enough to fill the line
variability: {distribution: lognormal, cv: 0.2} # null keeps each instance's own
dispatching: longest-waiting
time_limit: 3600 # seconds, after which a batch of replications counts as hung

# Every combination of these is a scenario.
staffing: [stations]
walking: [0, 1] # multiples of the instance's walking times
buffer: [null] # places between stations; null keeps each instance's own
