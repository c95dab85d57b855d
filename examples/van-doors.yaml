# A two-sided line: people work left and right of one van, wait for each other, and walk between its ends.
#   linelab solve examples/van-doors.yaml --report van.html
cycle_time: 90
time_unit: s
posts: [left, right]  # a task that names none may be done from either

position_times:  # each holds both ways
  front: {middle: 3, rear: 6}
  middle: {rear: 3}

tasks:
  - {id: scan, name: Scan build sheet, time: 10, position: front}
  - {id: harness, name: Lay harness, time: 38, after: [scan], position: middle}
  - {id: hinge L, name: Bolt left hinges, time: 24, after: [scan], posts: [left], position: front}
  - {id: hinge R, name: Bolt right hinges, time: 24, after: [scan], posts: [right], position: front}
  - {id: rail, name: Fit sliding rail, time: 35, after: [scan], posts: [right], position: middle}
  - {id: flap, name: Fit fuel flap, time: 16, after: [scan], posts: [left], position: rear}
  - {id: door L, name: Hang left door, time: 42, after: [hinge L, harness], posts: [left], position: front}
  - {id: door R, name: Hang right door, time: 42, after: [hinge R, harness], posts: [right], position: front}
  - {id: slider, name: Hang sliding door, time: 48, after: [rail, door R], posts: [right], position: middle}
  - {id: tailgate, name: Hang tailgate, time: 40, after: [harness], position: rear}
  - {id: lamps, name: Plug in rear lamps, time: 18, after: [tailgate], position: rear}
  - {id: mirror L, name: Fit left mirror, time: 20, after: [door L], posts: [left], position: front}
  - {id: mirror R, name: Fit right mirror, time: 20, after: [door R], posts: [right], position: front}
  - {id: seals, name: Press in seals, time: 30, after: [door L, slider], position: middle}
  - {id: test, name: Test locks, time: 22, after: [seals, lamps, mirror L, mirror R, flap], position: front}
