items: {north: 1, south: 1}
agents:
  ana: {preferences: [north, south], score: 2.4, groups: [first-gen, rural]}
  ben: {preferences: [north, south], score: 2.5, groups: [refugee]}
  cho: {preferences: [north, south], score: 2.6}
priority:
  scores:
    groups:
      first-gen: {bias: additive, distribution: normal, sd: 0.15}
      rural: {bias: additive, distribution: normal, sd: 0.36}
      refugee: {bias: additive, distribution: normal, sd: 0.39}
