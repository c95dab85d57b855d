# The case of Zülch and Zülch, "Planning hybrid U-shaped assembly systems using heuristics and simulation": the times
# of their Tables 1 and 2, in seconds. Each station's work is one task here. Station 7 needs two workplaces.
name: hybrid-u
working_time: 25920 # a day; with the demand, that makes a cycle time of 25.92
models:
  P1: {demand: 500}
  P2: {demand: 300}
  P3: {demand: 150}
  P4: {demand: 50}

# The paper gives no buffers and no floor plan, only that walks take 3.1 to 6.4 s. Here a walk to the next
# station or across the aisle takes 3.1 s, and one of three stations 6.3 s.
buffer: 1
floor: {spacing: 2, aisle: 2, speed: 1.25, turning: 1.5}

tasks:
  - {id: S1, station: 1, time: {P1: 26, P2: 26, P3: 26, P4: 21}, manual_time: {P1: 7, P2: 7, P3: 7, P4: 6}}
  - {id: S2, station: 2, after: S1, time: {P1: 26, P2: 26, P3: 24, P4: 22}, manual_time: {P1: 7, P2: 7, P3: 6, P4: 6}}
  - {id: S3, station: 3, after: S2, time: {P1: 26, P2: 24, P3: 26, P4: 25}, manual_time: {P1: 7, P2: 6, P3: 7, P4: 7}}
  - {id: S4, station: 4, after: S3, time: {P1: 26, P2: 25, P3: 26, P4: 24}, manual_time: {P1: 7, P2: 7, P3: 7, P4: 6}}
  - {id: S5, station: 5, after: S4, time: {P1: 26, P2: 24, P3: 23, P4: 24}, manual_time: {P1: 7, P2: 6, P3: 6, P4: 6}}
  - {id: S6, station: 6, after: S5, time: {P1: 26, P2: 23, P3: 23, P4: 24}, manual_time: {P1: 7, P2: 6, P3: 6, P4: 6}}
  - {id: S7, station: 7, after: S6, time: {P1: 52, P2: 52, P3: 50, P4: 50}, manual_time: {P1: 13, P2: 13, P3: 13, P4: 13}}
  - {id: S8, station: 8, after: S7, time: {P1: 25, P2: 25, P3: 28, P4: 24}, manual_time: {P1: 7, P2: 7, P3: 7, P4: 6}}
  - {id: S9, station: 9, after: S8, time: {P1: 25, P2: 24, P3: 24, P4: 24}, manual_time: {P1: 7, P2: 6, P3: 6, P4: 6}}
  - {id: S10, station: 10, after: S9, time: {P1: 25, P2: 24, P3: 24, P4: 24}, manual_time: {P1: 7, P2: 6, P3: 6, P4: 6}}
  - {id: S11, station: 11, after: S10, time: {P1: 21, P2: 21, P3: 24, P4: 24}, manual_time: {P1: 6, P2: 6, P3: 6, P4: 6}}
  - {id: S12, station: 12, after: S11, time: {P1: 20, P2: 20, P3: 24, P4: 24}, manual_time: {P1: 5, P2: 5, P3: 6, P4: 6}}
