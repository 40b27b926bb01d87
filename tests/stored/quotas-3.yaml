items:
  i0: {seats: 1}
  i1: {seats: 1}
  i2: {seats: 2}
agents:
  a0:
    preferences:
    - [i0, i1]
    groups: [g, either]
  a1:
    preferences: [i2, i1]
    groups: [h, either]
  a2:
    preferences:
    - [i0, i2]
    groups: [h, either]
  a3:
    preferences: [i0, i1]
    groups: [either]
  a4:
    preferences:
    - [i0, i2]
    - i1
    groups: [g, either]
  a5:
    preferences: [i0, i1, i2]
    groups: [g, either]
  a6:
    preferences:
    - [i0, i1]
    - i2
    groups: [g, either]
quotas:
- groups: [g, h]
  seats: 1
  items: [i0, i1]
- groups: either
  seats: 1
  items: [i0, i1, i2]
pools:
  p:
    items: [i1, i2]
    seats: 3
priority:
  rankings:
  - order:
    - [a5, a2]
    - [a4, a6, a1, a3, a0]
    weight: 2
  - order:
    - [a4, a5]
    - [a1, a2, a6, a3, a0]
    weight: 2
