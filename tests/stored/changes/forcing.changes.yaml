- {leaves: a16}
- joins:
    Late 20:
      preferences: [i0, i1]
- {leaves: a19}
- seats: {i3: 3}
- {stays: a18}
- {leaves: a13}
- {leaves: a9}
- {leaves: a2}
- joins:
    Late 21:
      preferences: [i6, i3, i5, i2]
      groups: [g]
- swaps: [a5, a14]
  override: false
- swaps: [a14, a6]
  override: false
- joins:
    Late 22:
      preferences: [i1, i6, i4, i3]
      groups: [h]
- {declines: a11}
- moves: {agent: a14, to: i0}
  override: true
- {leaves: a1}
- seats: {i5: 2}
- seats: {i6: 5}
- {closes: i5}
- {leaves: a11}
- withdraws: {agent: a4, from: i4}
- withdraws: {agent: a15, from: i0}
- seats: {i2: 0}
