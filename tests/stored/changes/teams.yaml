items:
  i0: {seats: 3}
  i1: {seats: 3}
  i2: {seats: 2}
  i3: {seats: 2}
agents:
  a0:
    preferences: [i3, i2]
    groups: [g, either]
    members: [a0.0, a0.1]
  a1:
    preferences: [i0, i3, i1]
    groups: [h, either]
    members: [a1.0, a1.1, a1.2]
  a2:
    preferences: [i2]
    groups: [either]
    members: [a2.0, a2.1, a2.2]
  a3:
    preferences: [i0, i2, i1]
    groups: [g, either]
  a4:
    preferences: [i1]
    groups: [either]
    members: [a4.0, a4.1]
  a5:
    preferences: [i0]
    groups: [either]
    members: [a5.0, a5.1, a5.2]
  a6:
    preferences: [i0, i1, i2, i3]
    groups: [either]
    members: [a6.0, a6.1]
  a7:
    preferences: [i0, i1, i2, i3]
    groups: [either]
    members: [a7.0, a7.1, a7.2]
  a8:
    preferences: [i0, i3, i2]
    groups: []
  a9:
    preferences: [i1, i2]
    groups: [h, either]
    members: [a9.0, a9.1, a9.2]
  a10:
    preferences: [i0, i3, i1]
    groups: [h, either]
  a11:
    preferences: [i2]
    groups: []
quotas:
- groups: [g, h]
  seats: 1
  items: [i0, i1]
