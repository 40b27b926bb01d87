items:
  i0: {seats: 2}
  i1: {seats: 1}
  i2: {seats: 3}
  i3: {seats: 1}
  i4: {seats: 4}
  i5: {seats: 4}
  i6:
    seats: 4
    prefers:
    - [a13, a6, a8, a3]
    - [a17, a14, a11, a15, a16, a9, a18, a0]
  i7:
    seats: 4
    only: [g, h]
pools:
  inner:
    items: [i0, i1]
    seats: 2
  outer:
    items: [i0, i1, i2, i3]
    seats: 4
    prefers:
    - [a8, a7, a19, a3]
    - [a5, a15, a4, a1, a2, a11, a13, a17]
  apart:
    items: [i4, i5]
    seats: 2
    prefers:
    - [a5, a8, a9, a14]
    - [a10, a7, a16, a1, a0, a4, a6, a19]
agents:
  a0:
    preferences: [i6]
    groups: [g]
  a1:
    preferences: [i7]
    groups: [g]
  a2:
    preferences: [i1, i2]
    barred: [i0]
  a3:
    preferences: [i3, i7, i5, i0]
    groups: [h]
  a4:
    preferences: [i7, i4, i1, i2]
  a5:
    preferences: [i4, i0, i3, i7]
    groups: [h]
    barred: [i4]
  a6:
    preferences: [i5]
    groups: [h]
  a7:
    preferences: [i6, i4, i5, i1, i2]
    groups: [g]
  a8:
    preferences: [i6, i4, i0, i3]
  a9:
    preferences: [i6, i5, i1, i2]
    groups: [h]
  a10:
    preferences: [i5, i0, i3, i4, i6, i7]
    groups: [h]
  a11:
    preferences: [i7, i5, i0]
    groups: [g]
    barred: [i6]
  a12:
    preferences: [i2, i1, i4, i6, i0, i3]
    groups: [h]
  a13:
    preferences: [i3, i7, i4, i2, i5]
    groups: [g]
  a14:
    preferences: [i0, i3, i5, i4, i1, i2]
    groups: [h]
  a15:
    preferences: [i7]
    groups: [g]
  a16:
    preferences: [i6, i3]
    groups: [g]
  a17:
    preferences: [i5]
    groups: [g]
  a18:
    preferences: [i2, i4]
    groups: [h]
    barred: [i1]
  a19:
    preferences: [i4, i0, i5, i6, i7]
