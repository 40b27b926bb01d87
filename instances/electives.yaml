# Up to three courses each, and some that meet at the same hour. See docs/reference/picks.md.
name: Spring electives
picks: 3
items:
  algebra: 3
  biology: 3
  film: 2
  law: 4
  music: 3
  spanish: 4
clashes:
  - [algebra, biology]          # both on Monday morning
  - [film, music]               # both on Thursday afternoon
agents:
  ana: {preferences: [film, algebra, biology, law], picks: 2}
  ben: [film, music, law, spanish, algebra]
  cho: [biology, film, algebra, music, spanish]
  dev: [film, biology, law, music, spanish]
  eva: [algebra, music, film, law, spanish]
  fay: {preferences: [film, spanish], picks: 1}
