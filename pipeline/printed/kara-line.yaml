# The example of Kara and others, from their Table 1. Times are minutes. The time of task 5 on E1 is missing from our
# copy: 4 is the only value from 1 to 4 that gives the three printed optima.
name: kara-example
cycle_time: 10
station_cost: 100
assistants: {cost: 70, available: 2}
equipment:
  E1: {cost: 25, available: 2}
  E2: {cost: 20, available: 1}

tasks:
  - {id: 1, modes: [{time: 7}, {time: 5, assistant: true}]}
  - {id: 2, after: 1, modes: [{time: 6, assistant: true}]}
  - {id: 3, after: 1, modes: [{time: 6, equipment: E1}, {time: 3, equipment: E1, assistant: true}]}
  - {id: 4, after: 1, modes: [{time: 5}, {time: 2, assistant: true}]}
  - {id: 5, after: [2, 3], modes: [{time: 4, equipment: E1}, {time: 7, equipment: E2}]}
  - {id: 6, after: 4, modes: [{time: 6, equipment: E1}, {time: 4, equipment: E1, assistant: true}]}
  - {id: 7, after: 6, modes: [{time: 5, equipment: E1}]}
  - {id: 8, after: [5, 7], modes: [{time: 4}, {time: 2, assistant: true}, {time: 3, equipment: E1}]}
