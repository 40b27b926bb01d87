# Theorem 2 of Shen, Wang, Zhu, Fain and Munagala. Here no odds have both sef and lef.
name: Theorem 2

items: [a, b, c, d, e]

agents:
  s1: [a, b, c, d, e]
  s2: [b, a, c, d, e]
  s3: [a, b, c, d, e]
  s4: [b, a, c, d, e]
  s5: [a, c, b, d, e]

priority:
  rankings:
    - {weight: 1/2, order: [s3, s5, s1, s4, s2]}
    - {weight: 1/2, order: [s4, s5, s2, s3, s1]}
