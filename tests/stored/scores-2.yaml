# Ten applicants with entrance marks. Every mark is a little noisy, and the office believes that
# the test understates first-generation applicants by up to 8 points.
name: Summer school

items: {robotics: 2, biology: 2, writing: 2}

agents:
  ada: {preferences: [robotics, biology], score: 84}
  bo: {preferences: [robotics, writing, biology], score: 79}
  cal: {preferences: [biology, robotics], score: 77}
  dara: {preferences: [robotics, biology, writing], score: 75, groups: [first-gen]}
  emre: {preferences: [robotics, biology, writing], score: 74}
  fen: {preferences: [biology, writing], score: 72}
  gus: {preferences: [writing, biology], score: 71}
  hana: {preferences: [biology, writing], score: 69, groups: [first-gen]}
  ivo: {preferences: [robotics, writing], score: 66}
  jun: {preferences: [writing, robotics], score: 65, groups: [first-gen]}

priority:
  scores: # observed = true + bias + noise
    samples: 1000
    seed: 0 # publish it with the instance
    noise: {distribution: normal, sd: 2}
    groups:
      first-gen: {bias: additive, distribution: uniform, low: -8, high: 0}
