items:
  i0:
    seats: 3
    prefers:
    - [a5, a6]
  i1:
    seats: 3
    prefers:
    - [a6, a5]
  i2:
    seats: 3
    prefers:
    - [a1, a6]
agents:
  a0:
    preferences: [i0]
    groups: [g, either]
  a1:
    preferences: [i2, i1]
    groups: [h, either]
  a2:
    preferences: [i2]
    groups: [h, either]
  a3:
    preferences: [i0, i1]
    groups: [either]
  a4:
    preferences: [i1]
    groups: [g, either]
  a5:
    preferences: [i0, i2, i1]
    groups: [h, either]
  a6:
    preferences: [i0, i2, i1]
    groups: [g, either]
  a7:
    preferences: [i2]
    groups: []
reserves:
- group: g
  seats: 30%
  items: [i0, i1, i2]
  order: last
- {group: h, seats: 1, items: i0, order: first}
priority:
  rankings:
  - order:
    - [a0, a7]
    - [a6, a2, a5, a1, a3, a4]
    weight: 1
  - order:
    - [a4, a1]
    - [a3, a7, a0, a6, a2, a5]
    weight: 1
