# Final-year projects under supervisors' caps. Everyone must get a project, as high on their list
# as the caps allow, and two examiners who disagree decide who gives way.
name: Final-year projects

items:
  compilers: 2
  databases: 2
  robotics: { seats: 3, minimum: 2, optional: true } # a team of at least 2, or it does not run
  vision: 2
  proofs: { seats: 2, only: [maths] } # for members of this group
  networks: { seats: 2, minimum: 1 } # a sponsor was promised one student

pools: # limits that projects share
  Dr Okafor: { items: [compilers, databases], seats: 3 }
  Dr Lind: { items: [robotics, vision], seats: 2 }

agents:
  ana: [compilers, vision, networks]
  ben: [compilers, databases]
  cho: { preferences: [vision, compilers, proofs], groups: [maths] }
  dev: [vision, robotics, databases]
  eli: { preferences: [databases, compilers], holds: networks } # gets this, or one he prefers
  fay: [compilers, vision, networks]
  gus: { preferences: [databases, networks], barred: [vision] } # never gets this
  hana: [vision, databases]

goals: [total-rank] # place as many as possible, and then with the least sum of ranks

priority:
  rankings:
    - order: [fay, cho, eli, gus, dev, ben, hana, ana]
    - order: [ana, dev, cho, ben, gus, hana, eli, fay]
