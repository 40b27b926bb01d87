items: {art: 2, band: {seats: 3, minimum: 3, optional: true}, chess: {seats: 3, minimum: 3, optional: true}}
agents:
  ana: [art, band, chess]
  ben: [art, chess]
  cho: [art, band]
  dev: [band, art, chess]
  eli: [art, chess, band]
  fay: [band, art]
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
