# An invented cell that makes the parts of a small gearbox: 6 machines, 25 tools, 3 vehicles, and a day's
# orders of 10 jobs in lots. No magazine holds all the tools that its machine may need.
format: 1
name: Gearbox cell
time_unit: min

machines:
  # `magazine` counts the slots that are free for these jobs, and `loaded` is what yesterday left in them.
  Lathe1: {magazine: 4, attach: 2, detach: 1, loaded: [turn_rough, turn_finish]}
  Lathe2: {magazine: 3, attach: 2.5, detach: 1, loaded: [turn_rough, boring_bar]}
  MillTurn:
    magazine: 6
    attach: 2
    detach: 1
    loaded: [turn_rough, turn_finish, endmill_12]
    tools:
      hob_m2: {attach: 6, detach: 3}
      hob_spline: {attach: 6, detach: 3}
  HMC:                                  # horizontal machining centre
    magazine: 6
    attach: 1.5
    detach: 1
    loaded: [facemill_80, endmill_20]
    tools:                              # a fine boring head must be set to size
      borehead_47: {attach: 5}
      borehead_62: {attach: 5}
  VMC:                                  # vertical machining centre
    magazine: 5
    attach: 1.5
    detach: 1
    loaded: [facemill_50, chamfer]
    tools:
      borehead_47: {attach: 6}
      borehead_62: {attach: 6}
  Hobber: {magazine: 1, attach: 8, detach: 4, loaded: [hob_m2]}

transport:
  vehicles: 3
  station: LU                           # parts are loaded and unloaded here
  load_time: 0.5
  unload_time: 0.5
  travel:                               # one direction serves both
    LU: {Lathe1: 1.5, Lathe2: 2.5, MillTurn: 3.5, HMC: 1.5, VMC: 2.5, Hobber: 3.5}
    Lathe1: {Lathe2: 1.5, MillTurn: 2.5, HMC: 1.5, VMC: 2.5, Hobber: 3.5}
    Lathe2: {MillTurn: 1.5, HMC: 2.5, VMC: 1.5, Hobber: 2.5}
    MillTurn: {HMC: 3.5, VMC: 2.5, Hobber: 1.5}
    HMC: {VMC: 1.5, Hobber: 2.5}
    VMC: {Hobber: 1.5}
  positions:                            # in metres; they only place the machines in the report's replay
    LU: [0, 6]
    Lathe1: [12, 12]
    Lathe2: [27, 12]
    MillTurn: [42, 12]
    HMC: [12, 0]
    VMC: [27, 0]
    Hobber: [42, 0]

jobs:
  housing:
    quantity: 4
    due: 210
    weight: 3                           # assembly cannot start without it
    operations:
      - {name: mill faces, times: {HMC: 16, VMC: 21}, tools: [facemill_80, endmill_20]}
      - {name: bore seats, times: {HMC: 14, VMC: 19}, tools: [borehead_47, borehead_62]}
      - {name: tap flange, times: {HMC: 11, VMC: 12}, tools: [drill_6.8, tap_M8, chamfer]}
      - {name: dowel holes, times: {HMC: 5, VMC: 6, MillTurn: 8}, tools: [drill_8.5, reamer_10]}
  cover:
    quantity: 4
    due: 270
    operations:
      - name: mill face
        options:                        # the smaller cutter takes two passes
          - {machine: HMC, tools: [facemill_80], time: 7}
          - {machine: VMC, tools: [facemill_80], time: 8}
          - {machine: VMC, tools: [facemill_50], time: 11}
      - {name: bore seat, times: {HMC: 8, VMC: 10}, tools: [endmill_20, borehead_47]}
      - {name: drill, times: {HMC: 7, VMC: 7, MillTurn: 10}, tools: [drill_8.5, reamer_10, chamfer]}
  input_shaft:
    quantity: 5
    due: 180
    weight: 2
    operations:
      - {name: rough, times: {Lathe1: 11, Lathe2: 13, MillTurn: 11}, tools: [centre_drill, turn_rough]}
      - {name: finish, times: {Lathe1: 10, Lathe2: 12, MillTurn: 9}, tools: [turn_finish, groove]}
      - {name: hob pinion, times: {Hobber: 10, MillTurn: 17}, tools: [hob_m2]}
      - {name: keyway, times: {VMC: 5, MillTurn: 6}, tools: [slotmill_8]}
  output_shaft:
    quantity: 5
    due: 300
    weight: 2
    operations:
      - {name: rough, times: {Lathe1: 15, Lathe2: 18, MillTurn: 14}, tools: [centre_drill, turn_rough]}
      - {name: finish, times: {Lathe1: 13, Lathe2: 16}, tools: [turn_finish, groove, threading]}
      - {name: hob spline, times: {Hobber: 9, MillTurn: 14}, tools: [hob_spline]}
      - {name: tap end, times: {MillTurn: 4, HMC: 5}, tools: [drill_8.5, tap_M10]}
  layshaft:
    quantity: 4
    due: 240
    operations:
      - {name: rough, times: {Lathe1: 9, Lathe2: 11, MillTurn: 9}, tools: [centre_drill, turn_rough]}
      - {name: finish, times: {Lathe1: 8, Lathe2: 10, MillTurn: 8}, tools: [turn_finish, groove]}
      - {name: hob pinion, times: {Hobber: 13}, tools: [hob_m3]}
      - {name: keyway, times: {VMC: 5, MillTurn: 6}, tools: [slotmill_8]}
  first_gear:
    quantity: 6
    due: 150
    operations:
      - {name: turn blank, times: {Lathe1: 9, Lathe2: 10}, tools: [turn_rough, boring_bar]}
      - {name: finish bore, times: {Lathe1: 6, Lathe2: 7, MillTurn: 6}, tools: [turn_finish, boring_bar]}
      - {name: hob teeth, times: {Hobber: 12, MillTurn: 20}, tools: [hob_m2]}
  final_gear:
    quantity: 5
    release: 90                         # the forgings come with the morning's delivery
    due: 330
    operations:
      - {name: turn blank, times: {Lathe1: 13, Lathe2: 15}, tools: [turn_rough, boring_bar]}
      - {name: web holes, times: {VMC: 7, HMC: 7, MillTurn: 9}, tools: [drill_14, chamfer]}
      - {name: finish bore, times: {Lathe1: 7, Lathe2: 8, MillTurn: 7}, tools: [turn_finish, boring_bar]}
      - {name: hob teeth, times: {Hobber: 16}, tools: [hob_m3]}
  bearing_cap:
    quantity: 8
    due: 210
    operations:
      - {name: turn, times: {Lathe1: 6, Lathe2: 7, MillTurn: 6}, tools: [turn_rough, boring_bar, groove]}
      - {name: oil slot, times: {VMC: 4, MillTurn: 4}, tools: [endmill_12]}
      - {name: tap, times: {VMC: 6, HMC: 6, MillTurn: 7}, tools: [drill_5, tap_M6]}
  motor_flange:
    quantity: 4
    due: 90
    weight: 2                           # a spare part that a customer waits for
    operations:
      - {name: turn, times: {Lathe2: 14, MillTurn: 12}, tools: [turn_rough, turn_finish, boring_bar]}
      - name: mill window
        options:
          - {machine: HMC, tools: [endmill_20], time: 7}
          - {machine: VMC, tools: [endmill_20], time: 8}
          - {machine: VMC, tools: [endmill_12], time: 12}
          - {machine: MillTurn, tools: [endmill_12], time: 12}
      - {name: tap, times: {HMC: 8, VMC: 8, MillTurn: 10}, tools: [drill_8.5, tap_M10, chamfer]}
  foot_bracket:
    quantity: 6
    release: 120
    due: 300
    operations:
      - {name: mill base, times: {VMC: 10, HMC: 9}, tools: [facemill_50, endmill_12]}
      - {name: drill feet, times: {VMC: 5, HMC: 5, MillTurn: 7}, tools: [drill_14, chamfer]}
      - {name: tap, times: {VMC: 6, HMC: 6}, tools: [drill_6.8, tap_M8]}
