items: {art: 2, band: 2, chess: 1}
agents:
  ana: {preferences: [art, band, chess], barred: art}
  ben: [art, chess]
  cho: [art, band]
  dev: {preferences: [band, art, chess], barred: [band, chess]}
  eli: [art, chess, band]
  fay: [band, art]
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
