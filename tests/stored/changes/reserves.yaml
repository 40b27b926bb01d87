items:
  i0:
    seats: 4
    prefers:
    - [a4, a5]
    - a2
  i1:
    seats: 2
    prefers:
    - [a8, a1]
    - a3
  i2:
    seats: 2
    prefers:
    - [a5, a7]
  i3:
    seats: 2
    prefers:
    - [a4, a10]
    - a0
agents:
  a0:
    preferences: [i0, i2, i3]
    groups: [g, either]
    weight: 3
  a1:
    preferences: [i0, i3, i2, i1]
    groups: [h, either]
    weight: 2
  a2:
    preferences: [i1, i2]
    groups: [h, either]
    weight: 2
  a3:
    preferences: [i0, i2]
    groups: [h, either]
    weight: 1/2
  a4:
    preferences: [i0, i1, i2]
    groups: [h, either]
    weight: 1
  a5:
    preferences: [i1, i3]
    groups: [g, either]
    weight: 1
  a6:
    preferences: [i1, i2]
    groups: [g, either]
    weight: 1
  a7:
    preferences: [i3, i2]
    groups: [h, either]
    weight: 1
  a8:
    preferences: [i2, i1, i3]
    groups: [g, either]
    weight: 1
  a9:
    preferences: [i0]
    groups: [either]
    weight: 2
  a10:
    preferences: [i0, i3, i2, i1]
    groups: [g, either]
    weight: 1
  a11:
    preferences: [i0, i1]
    groups: []
    weight: 1
reserves:
- group: g
  seats: 30%
  items: [i0, i1, i2, i3]
  order: last
- {group: h, seats: 1, items: i0, order: last}
