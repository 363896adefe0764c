# The parameter study in section 4.3 of Kumar, Tiwari and Shankar (2003), on their Example 1.
# The paper varies one or two parameters at a time, up to 1,000 iterations. This study runs every
# combination, with few ants and shorter runs, so that it ends within minutes.
format: 1
name: Paper parameters
scenarios: [../paper_example_1.yaml]
methods: [aco-2003]
seeds: [1, 2, 3]
vary:
  aco-2003.alpha: [0.5, 2, 5]
  aco-2003.beta: [1, 3, 5]
  aco-2003.rho: [0.1, 0.5, 0.9]
  aco-2003.q: [25, 2000]
  iterations: [5, 20, 75]
  aco-2003.ants: [10]
