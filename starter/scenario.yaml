# yaml-language-server: $schema=node_modules/minislot/dist/scenario.schema.json
network:
  links:
    - { from: a, to: b }
    - { from: c, to: d }
  hears: [[b, c]] # c is hidden from a
mac: { file: ./mac.ts, window: 4 }
traffic: { pattern: poisson, rate: 0.3 }
slots: 20000
