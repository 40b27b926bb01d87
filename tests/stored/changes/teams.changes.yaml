- swaps: [a10, a11]
  override: false
- seats: {i0: 4}
- {leaves: a7}
- {leaves: a3}
- moves: {agent: a9, to: i2}
  override: true
- joins:
    Late 12:
      preferences: [i3, i1]
      groups: [h]
- seats: {i2: 6}
- joins:
    Late 13:
      preferences: [i1, i3, i0]
      groups: [h]
- seats: {i0: 3}
- {declines: a2}
- seats: {i2: 5}
- {stays: a11}
- {declines: a1}
- {closes: i2}
- seats: {i0: 0}
- seats: {i0: 6}
- joins:
    Late 14:
      preferences: [i1, i0, i2, i3]
      barred: [i0]
      members: [Twin 14a, Twin 14b]
- withdraws: {agent: Late 12, from: i3}
- seats: {i3: 1}
- {leaves: a9}
