items:
  i0: {seats: 1, minimum: 1}
  i1: {seats: 1, minimum: 1}
  i2: {seats: 1}
  i3: {seats: 3, minimum: 2}
  i4: {seats: 2}
  i5: {seats: 3, minimum: 3}
  i6: {seats: 3}
  i7:
    seats: 2
    only: [g, h]
pools:
  inner:
    items: [i0, i1]
    seats: 4
  outer:
    items: [i0, i1, i2, i3]
    seats: 4
    minimum: 3
  apart:
    items: [i4, i5]
    seats: 4
agents:
  a0:
    preferences: [i2, i3, i5, i6, i7, i4]
    groups: [g]
    holds: i6
  a1:
    preferences:
    - [i0]
    groups: [g]
  a2:
    preferences: [i6, i3, i4]
  a3:
    preferences: [i3, i0]
  a4:
    preferences:
    - [i5, i4]
    groups: [h]
  a5:
    preferences: [i6, i5, i4, i2]
    groups: [h]
  a6:
    preferences: [i2, i6, i3, i5]
    groups: [h]
  a7:
    preferences:
    - [i4, i3]
    - i7
    - i5
    groups: [g]
  a8:
    preferences:
    - [i7, i2]
    - i4
    - i5
    groups: [h]
  a9:
    preferences: [i3, i2, i5, i1, i6, i4]
    groups: [g]
  a10:
    preferences: [i6, i2, i5, i1, i3, i7]
    groups: [g]
  a11:
    preferences: [i1, i6, i2, i0, i7]
    groups: [h]
    barred: [i0]
  a12:
    preferences:
    - [i3, i5]
    - i0
    groups: [h]
    barred: [i4]
  a13:
    preferences: [i3, i0]
    groups: [g]
  a14:
    preferences: [i0]
    groups: [g]
  a15:
    preferences: [i0, i7]
  a16:
    preferences: [i0]
    groups: [h]
  a17:
    preferences: [i4, i1, i6]
    groups: [h]
    barred: [i0]
  a18:
    preferences: [i0, i6, i1, i5]
    barred: [i1]
  a19:
    preferences:
    - [i5, i3]
    - i0
    groups: [g]
unlisted: last
