- moves: {agent: a7, to: i0}
  override: true
- seats: {outer: 4}
- seats: {i7: 1}
- {stays: a0}
- swaps: [a18, a2]
  override: true
- {declines: a11}
- {leaves: a18}
- {closes: i0}
- {stays: a15}
- moves: {agent: a10, to: i4}
  override: true
- {leaves: a11}
- {leaves: a14}
- swaps: [a15, a19]
  override: false
- {declines: a13}
- withdraws: {agent: a17, from: i5}
- {leaves: a10}
- seats: {i7: 2}
- swaps: [a17, a0]
  override: true
- {stays: a2}
- {leaves: a8}
- joins:
    Late 20:
      preferences: [i4, i7, i2, i1]
      groups: [h]
      tier: {outer: 1, apart: 1}
- {stays: a17}
- {closes: i3}
- seats: {i2: 3}
