# A plain line: one time for each task, in seconds. Its cost is its number of stations.
#   linelab solve examples/desk-lamp.yaml
# On a U, one person can both start a lamp and finish one, which saves a station here.
cycle_time: 60

tasks:
  - {id: weight base, time: 25}
  - {id: stick on feet, time: 12, after: [weight base]}
  - {id: mount arm, time: 48, after: [weight base]}
  - {id: thread cable, time: 40, after: [mount arm]}
  - {id: wire switch, time: 20, after: [thread cable]}
  - {id: wire socket, time: 35, after: [thread cable]}
  - {id: fit shade, time: 14, after: [wire socket]}
  - {id: light test, time: 10, after: [wire switch, fit shade]}
  - {id: pack, time: 30, after: [light test, stick on feet]}
