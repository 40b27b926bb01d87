picks: 2
items: {x: 4, y: 6, z: 12}
agents:
  p0: [x, y, z]
  p1: [y, z]
  p2: [x, y, z]
  p3: [y, z]
  p4: [x, y, z]
  p5: [y, z]
  p6: [x, y, z]
  p7: [y, z]
  p8: [x, y, z]
  p9: [y, z]
  p10: [x, y, z]
  p11: [y, z]
