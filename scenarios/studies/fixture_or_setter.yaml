# The lights-out cell: one more fixture, or one more setter?
format: 1
name: Fixture or setter
scenarios: [../lights_out_cell.yaml]
methods: [aco, atcs]
seeds: [1, 2, 3]
iterations: 10
vary:
  fixtures.tombstone: [4, 5]
  crews.setters.count: [1, 2]
