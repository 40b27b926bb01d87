# Theorem 1 and Lemma 1 of Shen, Wang, Zhu, Fain and Munagala. Here no odds have both oe and lef,
# and none have all of oe, 1-lef and prop. `fairassign compare` shows what each algorithm gives up.
name: Theorem 1

items: [a, b, c, d]

agents:
  s1: [a, b, c, d]
  s2: [b, a, c, d]
  s3: [a, b, c, d]
  s4: [b, a, c, d]

priority:
  rankings:
    - {weight: 1/2, order: [s4, s2, s3, s1]}
    - {weight: 1/2, order: [s3, s1, s4, s2]}
