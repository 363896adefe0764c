format: 1
name: Every key
start: "2027-01-11T06:00:00"
objective: tardiness
machines:
  M1:
    magazine: 2
    loaded: [T1]
    attach: 1
    detach: 0.5
    tools:
      Drill 8: {attach: 7, detach: 3}
  Fräse 1:
    buffer: 2
    setup: 5
    setups:
      housing: {shaft: 12}
    family: housing
    calendar: early
    downtime: [[600, 660]]
    failures: {mtbf: 400, mttr: 30}
tools:
  Drill 8: {copies: 1, life: 120}
calendars:
  early:
    period: 10080
    open: [[0, 480], [1440, 1920]]
  daily:
    period: 1440
    open: [[0, 480], [510, 960]]
pallets: 8
variability: {processing: 0.1, travel: 0.05}
transport:
  vehicles: 2
  station: Dock
  return_to_station: false
  load_time: 0.25
  unload_time: 0.25
  travel:
    Dock: {M1: 6, Fräse 1: 8}
    M1: {Dock: 12, Fräse 1: 6}
  positions:
    Dock: [0, 0]
    M1: [4, 0]
    Fräse 1: [4, -2.5]
jobs:
  housing:
    quantity: 3
    batch: 2
    release: 5
    due: 25
    weight: 1.5
    operations:
    - {name: rough, times: {M1: 7, Fräse 1: 4}, tools: [T1]}
    - options:
      - {machine: M1, time: 8, tools: [T1]}
      - {machine: M1, time: 4, tools: [Drill 8]}
  "007":
    family: shaft
    operations:
    - {family: shaft, times: {Fräse 1: 1.125}, tools: [T1, Drill 8]}
