- {stays: a7}
- moves: {agent: a4, to: i1}
  override: true
- seats: {i1: 2}
- {closes: i1}
- {stays: a3}
- seats: {i2: 6}
- {leaves: a1}
- swaps: [a9, a11]
  override: true
- withdraws: {agent: a2, from: i3}
- {leaves: a8}
- joins:
    Late 12:
      preferences: [i0, i2, i1]
      groups: [h]
- swaps: [Late 12, a11]
  override: false
- joins:
    Late 13:
      preferences: [i3, i1, i0, i2]
      groups: [h]
- {declines: a7}
- withdraws: {agent: a6, from: i3}
- joins:
    Late 14:
      preferences: [i3, i0, i2]
      groups: [h]
- {leaves: Late 12}
- {stays: a10}
- joins:
    Late 15:
      preferences: [i0, i1, i3, i2]
      groups: [g]
- seats: {p: 4}
- seats: {p: 2}
- joins:
    Late 16:
      preferences: [i1, i0, i3, i2]
      groups: [g]
