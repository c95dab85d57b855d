# A line that runs today, with the people who work on it. kettle-today.csv says who does what, and where.
name: kettle
time_unit: s
cycle_time: 60
station_limits: {strain: 5}
operators:
  - {name: A, pace: 1.1}
  - {name: B}
  - {name: C, cannot: [solder]}
  - {name: D, times: {solder: 28, test: 50}}
  - {name: E, pace: 0.9, cannot: [solder, test]}
  - {name: F}
  - {name: G, pace: 0.8, cannot: [solder, test]}
tasks:
  - {id: body, name: Set the body on the fixture, time: 14, loads: {strain: 2}, allowed_stations: [1]}
  - {id: element, name: Fit the element, time: 26, after: body, loads: {strain: 2}}
  - {id: seal, name: Press in the seal, time: 12, after: element, loads: {strain: 3}}
  - {id: gauge, name: Fit the water gauge, time: 16, after: body}
  - {id: thermostat, name: Mount the thermostat, time: 22, after: seal}
  - {id: switch, name: Fit the switch, time: 13, after: body}
  - {id: solder, name: Solder the leads, time: 34, after: [thermostat, switch]}
  - {id: handle, name: Screw on the handle, time: 19, after: switch, loads: {strain: 2}}
  - {id: bottom, name: Close the bottom, time: 17, after: solder, loads: {strain: 1}}
  - {id: lid, name: Hinge the lid, time: 11, after: handle}
  - {id: filter, name: Clip in the filter, time: 6, after: gauge}
  - {id: test, name: Boil test, time: 56, after: [bottom, lid, filter]}
  - {id: dry, name: Empty and dry, time: 15, after: test, loads: {strain: 2}}
  - {id: label, name: Label, time: 8, after: test}
  - {id: pack, name: Pack, time: 24, after: [dry, label], loads: {strain: 3}}
