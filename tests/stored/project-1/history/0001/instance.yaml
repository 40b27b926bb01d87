items:
  Kiln: 1
  Loom: 1
agents:
  Ana: [Kiln, Loom]
  Ben: [Kiln, Loom]
  Cho: [Kiln]
