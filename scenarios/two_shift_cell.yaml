# An invented cell that machines pump and valve parts in two shifts, with every limit of a real floor:
# buffers, pallets, tool copies and life, set-ups, shifts, maintenance, batches, failures and varied times.
format: 1
name: Two-shift cell
time_unit: min
start: 2027-01-11 06:00                 # a Monday; every time below is in minutes from here

calendars:
  two_shifts:                           # 06:00-22:00, with breaks at 10:00 and 18:00
    period: 1440
    open: [[0, 240], [270, 720], [750, 960]]
  day_shift:                            # 06:00-14:00, with the same morning break
    period: 1440
    open: [[0, 240], [270, 480]]

pallets: 12                             # a batch is clamped on one pallet from the station and back
variability: {processing: 0.08, travel: 0.15}

machines:
  # A set-up changes the jaws or the fixture between families of parts.
  Lathe1:
    magazine: 4
    loaded: [turn_rough, turn_finish]
    attach: 4
    detach: 2
    buffer: 2
    family: shaft
    setup: 25
    setups: {disc: {ring: 10}, ring: {disc: 10}}    # both are held in the same chuck
    calendar: two_shifts
    failures: {mtbf: 2400, mttr: 45}
  Lathe2:                               # the older lathe: slower, and less reliable
    magazine: 4
    loaded: [turn_rough, boring_bar]
    attach: 5
    detach: 2
    buffer: 1
    family: disc
    setup: 30
    setups: {disc: {ring: 12}, ring: {disc: 12}}
    calendar: two_shifts
    failures: {mtbf: 1200, mttr: 60}
  HMC1:                                 # horizontal machining centres
    magazine: 6
    loaded: [facemill, endmill_20]
    attach: 3
    detach: 2
    tools: {borehead: {attach: 10}}
    buffer: 2
    family: casing
    setup: 30
    calendar: two_shifts
    failures: {mtbf: 3000, mttr: 60}
  HMC2:
    magazine: 6
    loaded: [facemill, drill_10.2, tap_M12]
    attach: 3
    detach: 2
    tools: {borehead: {attach: 10}}
    buffer: 2
    family: valve
    setup: 30
    calendar: two_shifts
    downtime: [[1440, 1620]]            # spindle service, Tuesday 06:00-09:00
    failures: {mtbf: 3000, mttr: 60}
  VMC:                                  # vertical machining centre
    magazine: 4
    loaded: [endmill_10]
    attach: 3
    detach: 2
    buffer: 1
    setup: 20
    calendar: two_shifts
    failures: {mtbf: 2000, mttr: 40}
  Grinder:                              # only the day shift has a grinder
    magazine: 1
    loaded: [wheel_outer]
    attach: 12
    detach: 5
    buffer: 1
    setup: 15
    calendar: day_shift

tools:                                  # only those with limits
  turn_rough: {life: 240}               # minutes of cutting before the inserts are changed
  facemill: {copies: 2, life: 300}
  tap_M12: {life: 180}
  borehead: {copies: 1}                 # the two horizontals share it
  seat_cutter: {copies: 1, life: 240}

transport:
  vehicles: 2
  station: LU
  load_time: 1.5
  unload_time: 1.5
  travel:                               # one direction serves both
    LU: {Lathe1: 2, Lathe2: 3, Grinder: 4.5, HMC1: 2, HMC2: 3, VMC: 4.5}
    Lathe1: {Lathe2: 1.5, Grinder: 3, HMC1: 1.5, HMC2: 2.5, VMC: 4}
    Lathe2: {Grinder: 2, HMC1: 2.5, HMC2: 1.5, VMC: 3}
    Grinder: {HMC1: 4, HMC2: 3, VMC: 1.5}
    HMC1: {HMC2: 1.5, VMC: 3}
    HMC2: {VMC: 2}
  positions:                            # in metres
    LU: [0, 6]
    Lathe1: [14, 12]
    Lathe2: [26, 12]
    Grinder: [44, 12]
    HMC1: [14, 0]
    HMC2: [26, 0]
    VMC: [44, 0]

jobs:
  # Times are for one piece. A batch takes them once for each of its pieces.
  pump_casing:
    quantity: 12
    batch: 2
    family: casing
    due: 960                            # Monday 22:00
    weight: 3
    operations:
      - {name: mill faces, times: {HMC1: 32, HMC2: 32}, tools: [facemill, endmill_20]}
      - {name: bore volute, times: {HMC1: 24, HMC2: 24}, tools: [borehead, chamfer]}
      - {name: tap flanges, times: {HMC1: 18, HMC2: 18, VMC: 24}, tools: [drill_10.2, tap_M12, chamfer]}
  bearing_housing:
    quantity: 15
    batch: 3
    family: casing
    release: 480                        # the castings come on Monday at 14:00
    due: 1920                           # Tuesday 14:00
    operations:
      - {name: mill feet, times: {HMC1: 14, HMC2: 14, VMC: 18}, tools: [facemill]}
      - {name: bore seats, times: {HMC1: 15, HMC2: 15}, tools: [borehead, chamfer]}
      - {name: tap, times: {HMC1: 9, HMC2: 9, VMC: 10}, tools: [drill_6.8, tap_M8]}
  valve_body:
    quantity: 20
    batch: 4
    family: valve
    due: 720                            # Monday 18:00
    weight: 2
    operations:
      - {name: mill faces, times: {HMC1: 13, HMC2: 13}, tools: [facemill, endmill_20]}
      - {name: cut seat, times: {HMC1: 11, HMC2: 11, VMC: 15}, tools: [drill_22, seat_cutter]}
      - {name: tap flanges, times: {HMC1: 9, HMC2: 9, VMC: 12}, tools: [drill_10.2, tap_M12]}
  valve_bonnet:
    quantity: 20
    batch: 4
    family: disc
    due: 720                            # Monday 18:00
    operations:
      - {name: turn, times: {Lathe1: 12, Lathe2: 14}, tools: [turn_rough, boring_bar, threading]}
      - {name: drill, family: valve, times: {VMC: 7, HMC1: 6, HMC2: 6}, tools: [drill_10.2, chamfer]}
  pump_shaft:
    quantity: 15
    batch: 3
    family: shaft
    due: 1680                           # Tuesday 10:00
    weight: 2
    operations:
      - {name: rough, times: {Lathe1: 17, Lathe2: 21}, tools: [centre_drill, turn_rough]}
      - {name: finish, times: {Lathe1: 14, Lathe2: 17}, tools: [turn_finish, groove, threading]}
      - {name: keyways, times: {VMC: 10}, tools: [endmill_10]}
      - {name: grind seats, times: {Grinder: 15}, tools: [wheel_outer]}
  valve_stem:
    quantity: 24
    batch: 6
    family: shaft
    due: 360                            # Monday 12:00: left over from last week
    operations:
      - {name: turn, times: {Lathe1: 6, Lathe2: 8}, tools: [centre_drill, turn_finish, threading]}
      - {name: mill square, times: {VMC: 3}, tools: [endmill_10]}
      - {name: grind, times: {Grinder: 5}, tools: [wheel_outer]}
  impeller:
    quantity: 12
    batch: 2
    family: disc
    due: 1920                           # Tuesday 14:00
    weight: 2
    operations:
      - {name: rough, times: {Lathe1: 20, Lathe2: 24}, tools: [turn_rough, boring_bar]}
      - name: mill vanes
        options:
          - {machine: VMC, tools: [ballmill, endmill_10], time: 30}
          - {machine: HMC1, tools: [ballmill, endmill_20], time: 26}
          - {machine: HMC2, tools: [ballmill, endmill_20], time: 26}
      - {name: finish, times: {Lathe1: 13, Lathe2: 16}, tools: [turn_finish, boring_bar]}
  wear_ring:
    quantity: 25
    batch: 5
    family: ring
    due: 1920                           # Tuesday 14:00
    operations:
      - {name: turn, times: {Lathe1: 8, Lathe2: 9}, tools: [turn_rough, boring_bar, groove]}
      - {name: grind bore, times: {Grinder: 6}, tools: [wheel_inner]}
  seal_cover:
    quantity: 18
    batch: 4                            # four batches of 4, and one of 2
    family: disc
    release: 240                        # Monday 10:00
    due: 1680                           # Tuesday 10:00
    operations:
      - {name: rough, times: {Lathe1: 9, Lathe2: 11}, tools: [turn_rough, boring_bar]}
      - {name: finish, times: {Lathe1: 8, Lathe2: 10}, tools: [turn_finish, groove]}
      - {name: tap, times: {VMC: 8, HMC1: 7, HMC2: 7}, tools: [drill_6.8, tap_M8, chamfer]}
  coupling_hub:
    quantity: 15
    batch: 3
    family: ring
    release: 1440                       # the bar stock comes on Tuesday morning
    due: 2160                           # Tuesday 18:00
    operations:
      - {name: turn, times: {Lathe1: 11, Lathe2: 13}, tools: [turn_rough, turn_finish, boring_bar]}
      - {name: mill claws, times: {VMC: 12, HMC1: 10, HMC2: 10}, tools: [endmill_10, chamfer]}
      - {name: tap, times: {VMC: 4, HMC1: 4, HMC2: 4}, tools: [drill_6.8, tap_M8]}
