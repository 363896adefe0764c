# How many vehicles does the gearbox cell need, and are larger magazines worth it?
format: 1
name: Fleet and magazines
scenarios: [../gearbox_cell.yaml]
methods: [aco, cr, least-setup]
seeds: [1, 2, 3]
iterations: 6
vary:
  transport.vehicles: [1, 2, 3, 4, 5]
  machines.*.magazine: [3, 4, 6, 9]
  machines.Hobber.magazine: [1]         # the narrower path wins: the hobber keeps its one arbor
  aco.ants: [4]
  aco.effort: [3]                       # the search paces itself for a few seconds a run
