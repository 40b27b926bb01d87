picks: 2
items: {x: 3, y: 3, z: 4}
agents:
  ana:
    preferences: [x, y, z]
    score: 50
  ben:
    preferences: [x, y, z]
    score: 51
  cho:
    preferences: [x, y, z]
    score: 52
  dev:
    preferences: [x, y, z]
    score: 53
  eva:
    preferences: [x, y, z]
    score: 54
priority:
  scores:
    noise: {distribution: normal, sd: 2}
    samples: 200
