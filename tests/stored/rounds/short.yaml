slots: [am, pm]
items:
  choir: {seats: 3, minimum: 3}
  art: 5
  chess:
    seats: 2
    minimum: 2
    optional: true
    in: [pm]
quotas:
- groups: [5a]
  seats: 2
goals: [total-rank]
agents:
  ana:
    preferences: [art, choir]
    groups: [5a]
  ben:
    preferences: [art, choir]
    groups: [5a]
  cho:
    preferences: [art, choir]
    groups: [5a]
  dev:
    preferences: [art, choir]
    groups: [5b]
  eva:
    preferences: [art, choir]
    groups: [5b]
