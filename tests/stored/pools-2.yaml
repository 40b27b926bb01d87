items: {robotics: 2, maps: 1, poésie: 2, kites: 1}
pools:
  Room 4: {items: [robotics, maps], seats: 2}
  Wing: {items: [robotics, maps, kites], seats: 3}
agents:
  ana: [robotics, maps, poésie]
  ben: [[robotics, kites], poésie]
  chloé: {preferences: [maps, robotics], barred: [kites]}
  dev: [robotics, kites]
  李: [maps, poésie]
  "𝒵ed": [robotics, poésie, kites]
unlisted: last
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, 李], [chloé, dev, "𝒵ed"]]}
    - {weight: 1/3, order: [[dev, 李], ana, [ben, chloé, "𝒵ed"]]}
