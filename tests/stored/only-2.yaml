items: {art: {seats: 2, only: senior}, band: 2, chess: 1}
agents:
  ana: [art, band, chess]
  ben: [art, chess]
  cho: {preferences: [art, band], groups: [senior]}
  dev: {preferences: [band, art, chess], groups: [senior]}
  eli: {preferences: [art, chess, band], groups: [senior]}
  fay: [band, art]
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
