# Example 1 of R. Kumar, M. K. Tiwari and R. Shankar, "Scheduling of flexible manufacturing systems:
# an ant colony optimization approach" (2003): five jobs in lots of ten, on three machines.
# The paper reports a makespan of 420. The optimum is 326, or 350 with `batch: 10` on every job.
format: 1
name: Paper example 1
machines: [M1, M2, M3]
jobs:
  J1:
    quantity: 10
    operations:
      - times: {M1: 7, M3: 4}   # on M1 in 7, or on M3 in 4
      - times: {M2: 3}
      - times: {M1: 3, M3: 6}
      - times: {M1: 2, M2: 4}
  J2:
    quantity: 10
    operations:
      - times: {M1: 8, M2: 12}
      - times: {M3: 4}
      - times: {M1: 7, M2: 14}
      - times: {M1: 8, M3: 4}
  J3:
    quantity: 10
    operations:
      - times: {M1: 10, M2: 15, M3: 8}
      - times: {M2: 2, M3: 6}
      - times: {M1: 2, M3: 4}
      - times: {M1: 6, M2: 3}
  J4:
    quantity: 10
    operations:
      - times: {M2: 9, M3: 5}
      - times: {M1: 6, M3: 2}
      - times: {M2: 7, M3: 12}
      - times: {M1: 9, M2: 6, M3: 3}
  J5:
    quantity: 10
    operations:
      - times: {M1: 10, M3: 15}
      - times: {M2: 7, M3: 14}
      - times: {M1: 5, M2: 8}
      - times: {M1: 4, M2: 6, M3: 8}
