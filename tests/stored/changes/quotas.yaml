items:
  i0: {seats: 2}
  i1: {seats: 3}
  i2: {seats: 2}
  i3: {seats: 1}
agents:
  a0:
    preferences: [i0, i3, i1, i2]
    groups: [g, either]
  a1:
    preferences: [i0, i2, i1]
    groups: [h, either]
  a2:
    preferences: [i1, i3]
    groups: []
  a3:
    preferences: [i1, i3]
    groups: []
  a4:
    preferences: [i0, i1, i3]
    groups: [h, either]
  a5:
    preferences: [i0, i1, i3, i2]
    groups: [h, either]
  a6:
    preferences: [i2, i1]
    groups: [g, either]
  a7:
    preferences: [i0, i1, i2]
    groups: []
  a8:
    preferences: [i3]
    groups: [g, either]
  a9:
    preferences: [i0, i1]
    groups: [either]
  a10:
    preferences: [i0, i1, i2, i3]
    groups: [g, either]
  a11:
    preferences: [i0, i3]
    groups: [either]
quotas:
- groups: [g, h]
  seats: 1
  items: [i0, i1]
- {groups: h, items: i2, minimum: 1}
pools:
  p:
    items: [i1, i2, i3]
    seats: 2
unlisted: last
