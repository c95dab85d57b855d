# The case in chapter 4 of Tambe's thesis on mixed-model assembly lines. Times are seconds, and the horizon a year.
name: mixed-model
cycle_time: 30
flexibility_factor: 1 # no model may exceed the cycle time
working_time: 7200000

models:
  "1": {demand: 100000, parts: {S1: 1, S2: 1}}
  "2": {demand: 80000, parts: {S2: 1}}
  "3": {demand: 60000, parts: {S2: 1, S3: 4}}

parts: # sub-assemblies are made of components, and components of raw materials
  S1: {C1: 1, C2: 1}
  S2: {C2: 1, C3: 1}
  S3: {C1: 1, C4: 4}
  C1: {R1: 1, R3: 1}
  C2: {R2: 1}
  C3: {R3: 1}
  C4: {R1: 1, R2: 1}
level_weights: [1, 1, 1, 1]
cycle_units: 24 # the thesis's cycle; the shortest with this mix has 12

setups: # from, to
  "1": {"2": 3, "3": 5}
  "2": {"1": 4, "3": 7}
  "3": {"1": 3, "2": 6}

economics: # the rates of chapter 5, applied to this line
  price: 8
  hourly_rate: 30
  overhead: 240000
  cycle_times: [20, 25, 30, 35, 40]
  flexibility_factors: [1, 1.05, 1.1, 1.15]

tasks:
  - {id: 1, time: {"1": 20, "2": 15, "3": 8}}
  - {id: 2, time: {"1": 18, "2": 8, "3": 12}}
  - {id: 3, time: {"1": 6, "2": 4, "3": 0}, after: 1}
  - {id: 4, time: {"1": 10, "2": 10, "3": 7}, after: 1}
  - {id: 5, time: {"1": 6, "2": 18, "3": 8}, after: 2}
  - {id: 6, time: {"1": 7, "2": 7, "3": 4}, after: [3, 4]}
  - {id: 7, time: {"1": 6, "2": 6, "3": 12}, after: [5, 6]}
  - {id: 8, time: {"1": 14, "2": 12, "3": 14}, after: 7}
