items:
  i0: {seats: 2}
  i1: {seats: 2}
  i2: {seats: 3}
agents:
  a0:
    preferences:
    - [i0, i1]
    groups: [g, either]
    weight: 3
    members: [a0.0, a0.1]
  a1:
    preferences: [i2]
    groups: [h, either]
    weight: 1
    members: [a1.0, a1.1]
  a2:
    preferences:
    - [i0, i1]
    - i2
    groups: [h, either]
    weight: 1/2
  a3:
    preferences: [i0, i2, i1]
    groups: []
    weight: 2
  a4:
    preferences:
    - [i0, i2]
    groups: [h, either]
    weight: 2
  a5:
    preferences: [i0, i1, i2]
    groups: [either]
    weight: 1/2
  a6:
    preferences:
    - [i0, i1]
    groups: []
    weight: 1
  a7:
    preferences: [i0, i2]
    groups: [h, either]
    weight: 2
    members: [a7.0, a7.1]
  a8:
    preferences:
    - [i0, i1]
    groups: [either]
    weight: 1
    members: [a8.0, a8.1, a8.2]
  a9:
    preferences: [i0, i2, i1]
    groups: [g, either]
    weight: 1
  a10:
    preferences:
    - [i0, i2]
    - i1
    groups: [either]
    weight: 2
  a11:
    preferences: [i0, i2, i1]
    groups: [g, either]
    weight: 2
    members: [a11.0, a11.1, a11.2]
  a12:
    preferences:
    - [i0, i2]
    - i1
    groups: []
    weight: 1
  a13:
    preferences: [i1, i2]
    groups: [g, either]
    weight: 1/2
quotas:
- groups: [g, h]
  seats: 1
  items: [i0, i1]
- groups: either
  seats: 50%
  items: [i0, i1, i2]
