format: 1
name: Fleet
scenarios: [cell.yaml]
methods: [aco, aco-2003, spt]
seeds: [1]
iterations: 2
replications: 2
vary:
  transport.vehicles: [1, 2]
  aco.beta: [3]
