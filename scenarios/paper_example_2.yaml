# Example 2 of R. Kumar, M. K. Tiwari and R. Shankar, "Scheduling of flexible manufacturing systems:
# an ant colony optimization approach" (2003): each machine holds one tool, and starts empty.
# The optimum is 16, or 19 with one copy of each tool.
format: 1
name: Paper example 2
machines:
  M1:
    magazine: 1
    tools:
      T1: {attach: 7, detach: 3}
      T2: {attach: 10, detach: 6}
      T4: {attach: 5, detach: 9}
  M2:
    magazine: 1
    tools:
      T2: {attach: 12, detach: 6}
      T4: {attach: 8, detach: 10}
  M3:
    magazine: 1
    tools:
      T1: {attach: 3, detach: 7}
      T2: {attach: 6, detach: 9}
      T3: {attach: 10, detach: 5}
jobs:
  J1:
    operations:
      - options:
          - {machine: M1, tools: [T2], time: 8}
          - {machine: M1, tools: [T4], time: 4}
          - {machine: M3, tools: [T1], time: 10}
          - {machine: M3, tools: [T3], time: 15}
      - options:
          - {machine: M1, tools: [T1], time: 7}
          - {machine: M1, tools: [T4], time: 5}
          - {machine: M3, tools: [T2], time: 10}
          - {machine: M3, tools: [T3], time: 12}
  J2:
    operations:
      - options:
          - {machine: M1, tools: [T1], time: 15}
          - {machine: M1, tools: [T2], time: 6}
          - {machine: M1, tools: [T4], time: 9}
          - {machine: M2, tools: [T4], time: 3}
      - options:
          - {machine: M2, tools: [T2], time: 4}
          - {machine: M2, tools: [T4], time: 12}
          - {machine: M3, tools: [T1], time: 8}
          - {machine: M3, tools: [T3], time: 5}
