network:
  links:
    - { from: a, to: b, rate: 0.4 }
    - { from: c, to: d }
  hears: [[b, c]] # c is hidden from a
mac: { name: q-csma, window: 8 }
traffic: { pattern: poisson, rate: 0.3 }
runs: 5
