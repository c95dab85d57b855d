# A resource-dependent line: a task's time depends on the equipment and the help it gets.
#   linelab solve examples/gearbox.yaml
# Times are seconds; costs are thousands a year. The hoist is needed for the first task and the last: a straight line
# buys two, while a U has both tasks at one station and buys one.
cycle_time: 120
station_cost: 60

assistants: {cost: 38, available: 1}  # a second person at a station

equipment:
  hoist: {cost: 14, available: 2}
  press: {cost: 18, available: 1}
  nutrunner: {cost: 6}  # no 'available': buy as many as pay off

tasks:
  - id: load housing
    modes:  # too heavy for one person
      - {time: 35, equipment: hoist}
      - {time: 45, assistant: true}
  - id: seat bearings
    after: [load housing]
    modes:
      - {time: 40, equipment: press}
      - {time: 85}  # with a drift and a mallet
  - id: gear onto shaft
    modes:
      - {time: 45, equipment: press}
  - id: insert shafts
    after: [seat bearings, gear onto shaft]
    modes:
      - {time: 70}
      - {time: 40, assistant: true}
  - {id: shim backlash, time: 50, after: [insert shafts]}
  - {id: apply sealant, time: 25, after: [shim backlash]}
  - id: bolt cover
    after: [apply sealant]
    modes:
      - {time: 80}
      - {time: 35, equipment: nutrunner}
  - {id: fit oil seals, time: 30, after: [bolt cover]}
  - {id: leak test, time: 45, after: [fit oil seals]}
  - {id: fill oil, time: 30, after: [leak test]}
  - id: lift to pallet
    after: [fill oil]
    modes:
      - {time: 40, equipment: hoist}
      - {time: 50, assistant: true}
