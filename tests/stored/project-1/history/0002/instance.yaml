items:
  Kiln: 2
  Loom: 1
agents:
  Ana: [Kiln, Loom]
  Ben: [Kiln, Loom]
  Cho: [Kiln]
