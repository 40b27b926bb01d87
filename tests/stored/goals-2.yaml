items:
  robotics: {seats: 2, minimum: 1}
  poetry: {seats: 3, minimum: 2}
  maps: 1
  opera: {seats: 4, minimum: 4, optional: true}
agents:
  ana: [robotics, poetry]
  ben: [robotics, poetry, opera]
  cho: [robotics, poetry, maps]
  dev: [maps, poetry]
  eli: {preferences: [maps, poetry], holds: poetry}
  fay: [robotics, poetry]
goals: [total-rank]
