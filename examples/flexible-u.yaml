# One U for two alarm panels, whose demand swings. Times are minutes; horizon and demands are those of the example in
# Simaria, Sá and Vilarinho's paper, and the tasks are ours. The basic panel skips the radio.
name: flexible-u
working_time: 480
floor: {speed: 75} # metres a minute, for `simulate`
models: {full: {}, basic: {}}
scenarios:
  - {name: A, model: full, demand: 29, probability: 0.2}
  - {name: B, model: full, demand: 20, probability: 0.3}
  - {name: C, model: basic, demand: 25, probability: 0.3}
  - {name: D, model: basic, demand: 15, probability: 0.2}

zoning:
  together: [[flash firmware, self test]] # they share the test adapter
  apart: [[drill housing, mount board]] # swarf must stay away from the board

tasks:
  - {id: drill housing, time: 7.5}
  - {id: deburr, time: 3.2, after: drill housing}
  - {id: fit glands, time: 5.4, after: deburr}
  - {id: solder relays, time: {full: 11.0, basic: 8.5}}
  - {id: solder radio, time: {full: 9.1, basic: 0}}
  - {id: mount board, time: 6.3, after: [solder relays, solder radio, deburr]}
  - {id: mount supply, time: 8.8, after: fit glands}
  - {id: wire supply, time: {full: 10.2, basic: 9.0}, after: [mount board, mount supply]}
  - {id: fit antenna, time: {full: 4.6, basic: 0}, after: mount board}
  - {id: build keypad, time: {full: 12.4, basic: 7.7}}
  - {id: fit keypad, time: 4.1, after: [build keypad, mount board]}
  - {id: fit battery, time: 2.9, after: wire supply}
  - {id: flash firmware, time: 5.0, after: [fit battery, fit keypad, fit antenna]}
  - {id: self test, time: {full: 8.3, basic: 6.1}, after: flash firmware}
  - {id: close lid, time: 6.7, after: self test}
  - {id: print label, time: 2.2}
  - {id: bag parts, time: {full: 7.9, basic: 6.4}}
  - {id: pack, time: 9.6, after: [close lid, print label, bag parts]}
