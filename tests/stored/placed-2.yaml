items: {art: 2, band: 1, chess: 1, dance: 2}
agents:
  ana: [chess, dance, art, band]
  ben: [art, dance, chess]
  cho: [band, art, chess, dance]
  dev: [band, art, dance]
  eli: [art, chess, band, dance]
  fay: [chess, band]
goals: [placed]
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
