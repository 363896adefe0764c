format: 1
machines: [M1]
transport: {vehicles: 1, travel: {LU: {M1: 2}}}
jobs:
  007: {operations: [{times: {M1: 4}}]}
