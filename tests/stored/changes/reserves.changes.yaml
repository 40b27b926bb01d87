- seats: {i2: 6}
- {declines: a0}
- joins:
    Late 12:
      preferences: [i3, i2, i1, i0]
      groups: [h]
      tier: {i1: 1}
- withdraws: {agent: a11, from: i1}
- swaps: [a9, a6]
  override: false
- moves: {agent: a10, to: i2}
  override: true
- {closes: i3}
- swaps: [a11, a6]
  override: true
- {leaves: a10}
- {declines: a6}
- moves: {agent: a6, to: i2}
  override: true
- {leaves: a2}
- {leaves: a7}
- joins:
    Late 13:
      preferences: [i1, i0, i3]
      groups: [h]
      barred: [i1]
      members: [Twin 13a, Twin 13b]
      tier: {i1: 1, i2: 1}
- {leaves: a3}
- joins:
    Late 14:
      preferences: [i3, i0, i1, i2]
      groups: [g]
      tier: {i3: 1}
- {stays: Late 12}
- joins:
    Late 15:
      preferences: [i3, i2, i0]
      groups: [h]
      tier: {i1: 1, i2: 1}
- seats: {i2: 2}
