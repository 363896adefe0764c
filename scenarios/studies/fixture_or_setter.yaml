# The lights-out cell: one more fixture, or one more setter?
# Its makespan moves in whole nights, and so hides most gains. The mean flow time shows them.
format: 1
name: Fixture or setter
scenarios: [../lights_out_cell.yaml]
objective: flow_time
methods: [aco]
seeds: [1, 2, 3]
iterations: 5
vary:
  fixtures.tombstone: [3, 4]
  crews.setters.count: [1, 2]
