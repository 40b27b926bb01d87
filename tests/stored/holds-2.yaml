items: {art: 2, band: 2, chess: 1}
agents:
  ana: [art, band, chess]
  ben: [art, chess]
  cho: [art, band]
  dev: [band, art, chess]
  eli: {preferences: [art, chess, band], holds: chess}
  fay: {preferences: [band, art], holds: art}
priority:
  rankings:
    - {weight: 2/3, order: [[ana, ben, cho], [dev, eli, fay]]}
    - {weight: 1/3, order: [[dev, ben], [ana, fay], [cho, eli]]}
