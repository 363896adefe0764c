# An invented pallet cell that cuts on through the night. People load, unload and set up by day, so what runs
# at night is what was clamped on a fixture, and has its set-up and fresh tools, before they left.
format: 2
name: Lights-out cell
time_unit: min
start: 2027-01-11 06:00                 # a Monday
objective: {job_tardiness: 1, makespan: 1}

calendars:
  days: Mon-Sat 06:00-14:00
  long_days: Mon-Sat 06:00-18:00

crews:
  setters: {count: 1, calendar: days}
  loaders: {count: 1, calendar: long_days}

fixtures:
  tombstone: 3                          # takes a batch of housings or covers, from loading to unloading
  vice_plate: 3

machines:
  Load: {count: 2, operator: [loaders, setters]}    # a setter can load too
  HMC:                                  # always open, and needs no one while it cuts
    count: 3
    setter: setters
    magazine: 6
    loaded: {facemill: 250, drill: null}            # the face mills are half worn
    attach: 6
    detach: 3
  Washer: {}
  Bench: {operator: loaders}

tools:
  facemill: {life: 600}                 # minutes of cutting
  borehead: {copies: 2, life: 720}

transport:
  vehicles: 1                           # the stacker crane
  station: Rack
  load_time: 0.5
  unload_time: 0.5
  travel:
    Rack: {Load: 1, HMC: 1.5, Washer: 2, Bench: 2}
    Load: {HMC: 1.5, Washer: 2, Bench: 1}
    HMC: {Washer: 1, Bench: 2}
    Washer: {Bench: 2}

products:
  housing:
    operations:
      - {name: load, times: {Load: 6}, fixed: 4, fixture: tombstone}
      - {name: mill and bore, times: {HMC: 70}, setup: 60, tools: [facemill, borehead, drill], fixture: tombstone}
      - {name: wash, times: {Washer: 0}, fixed: 10, wait: 20, fixture: tombstone}   # and drip dry
      - {name: unload, times: {Load: 4}, fixture: tombstone}
  cover:
    operations:
      - {name: load, times: {Load: 3}, fixed: 4, fixture: tombstone}
      - {name: mill, times: {HMC: 30}, setup: 45, tools: [facemill, drill, tap], fixture: tombstone}
      - {name: unload, times: {Load: 2}, fixture: tombstone}
  manifold:
    operations:
      - {name: load, times: {Load: 4}, fixture: vice_plate}
      - {name: drill, times: {HMC: 45}, setup: 75, tools: [drill, gun_drill, tap], fixture: vice_plate}
      - {name: wash, times: {Washer: 0}, fixed: 15, fixture: vice_plate}
      - {name: unload, times: {Load: 3}, fixture: vice_plate}
  bracket:
    operations:
      - {name: load, times: {Load: 2}, fixture: vice_plate}
      - {name: mill, times: {HMC: 18}, setup: 40, tools: [endmill, drill], fixture: vice_plate}
      - {name: unload, times: {Load: 1}, fixture: vice_plate}

jobs:
  gear_housings: {product: housing, quantity: 12, batch: 2}
  gear_covers: {product: cover, quantity: 12, batch: 4}
  gearboxes:
    after: [gear_housings, gear_covers]
    quantity: 12
    batch: 4
    due: 2027-01-12 18:00
    weight: 3
    operations:
      - {name: assemble, times: {Bench: 15}}
  spare_housings: {product: housing, quantity: 12, batch: 2, due: 2027-01-13 10:00}
  spare_covers: {product: cover, quantity: 16, batch: 4, due: 2027-01-13 10:00}
  manifolds: {product: manifold, quantity: 20, batch: 4, due: 2027-01-12 18:00, weight: 2}
  brackets: {product: bracket, quantity: 32, batch: 8, due: 2027-01-13 10:00}
