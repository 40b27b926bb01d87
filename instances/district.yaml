# Three schools and seven children. Each school's own tiers come first, and the priority decides
# within a tier. There is no `priority` here, so within a tier everyone is equal.
name: Primary admissions
items:
  # Tiers stand best first: a sibling, then the catchment area. Everyone else shares a last tier.
  north: {seats: 2, prefers: [ana, [ben, cho]]}
  # Two programmes of one school. Their tiers stand on its pool, below.
  river-main: 2
  river-french: 1
  hill: {seats: 2, prefers: [[eli, fay]]}
pools:
  # The two programmes have three seats between them, but the school can take only two children.
  River: {items: [river-main, river-french], seats: 2, prefers: [dev]}
agents:
  ana: [north, hill]
  ben: [river-french, north, hill]
  cho: [north, river-main, hill]
  dev: [north, river-main]
  eli: [north, river-french, hill]
  fay: [river-main, north, hill]
  gus: [hill, river-main, north]
