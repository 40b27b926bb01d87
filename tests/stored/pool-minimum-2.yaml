items: {art: 4, band: 2, chess: 2}
agents:
  ana: [art, band, chess]
  ben: [art, chess]
  cho: [art, band]
  dev: [band, art, chess]
  eli: [art, chess, band]
  fay: [band, art]
pools:
  hall: {items: [band, chess], seats: 4, minimum: 4}
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
