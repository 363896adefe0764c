# A study of format 1 with every key. Every later release must open it, so it never changes.
format: 1
name: Frozen study
scenarios: [format_1_scenario.yaml]
methods: [aco, spt]
seeds: [1, 2]
iterations: 3
time_limit: 60
replications: 0
machine_choice: fastest
vary:
  transport.vehicles: [1, 2]
  machines.*.magazine: [1, null]
  jobs.007.operations.1.times.M1: [90 s]
  aco.beta: [1, 3]
