items: {t0: 6, t1: 6, t2: 6, t3: 6, t4: 6, t5: 6, t6: 6}
agents:
  p0:
    preferences: [t3, t6, t1]
    score: 59
    groups: [rural]
  p1:
    preferences: [t0, t2, t5]
    score: 63
    groups: []
  p2:
    preferences: [t4, t2, t1]
    score: 87
    groups: []
  p3:
    preferences: [t3, t6, t4]
    score: 82
    groups: []
  p4:
    preferences: [t1, t5, t0]
    score: 43
    groups: [first-gen]
  p5:
    preferences: [t3, t2, t0]
    score: 56
    groups: []
  p6:
    preferences: [t4, t5, t0]
    score: 56
    groups: []
  p7:
    preferences: [t5, t6, t4]
    score: 58
    groups: []
  p8:
    preferences: [t4, t3, t6]
    score: 49
    groups: [rural, first-gen]
  p9:
    preferences: [t4, t0, t5]
    score: 77
    groups: [rural]
  p10:
    preferences: [t6, t1, t5]
    score: 53
    groups: [rural]
  p11:
    preferences: [t5, t4, t3]
    score: 59
    groups: [first-gen]
  p12:
    preferences: [t4, t1, t0]
    score: 65
    groups: [first-gen]
  p13:
    preferences: [t4, t2, t3]
    score: 54
    groups: []
  p14:
    preferences: [t0, t1, t5]
    score: 60
    groups: []
  p15:
    preferences: [t3, t6, t2]
    score: 57
    groups: []
  p16:
    preferences: [t1, t6, t5]
    score: 63
    groups: []
  p17:
    preferences: [t2, t1, t5]
    score: 84
    groups: []
  p18:
    preferences: [t5, t4, t3]
    score: 72
    groups: []
  p19:
    preferences: [t0, t3, t2]
    score: 69
    groups: []
  p20:
    preferences: [t2, t1, t5]
    score: 56
    groups: [rural]
  p21:
    preferences: [t3, t4, t0]
    score: 51
    groups: [rural]
  p22:
    preferences: [t5, t0, t2]
    score: 57
    groups: [first-gen]
  p23:
    preferences: [t1, t3, t4]
    score: 50
    groups: [rural]
  p24:
    preferences: [t5, t6, t4]
    score: 51
    groups: []
  p25:
    preferences: [t6, t0, t3]
    score: 50
    groups: [first-gen]
  p26:
    preferences: [t1, t0, t2]
    score: 52
    groups: [rural]
  p27:
    preferences: [t3, t4, t6]
    score: 67
    groups: []
  p28:
    preferences: [t0, t2, t1]
    score: 48
    groups: []
  p29:
    preferences: [t5, t0, t4]
    score: 55
    groups: []
  p30:
    preferences: [t6, t2, t3]
    score: 60
    groups: [rural, first-gen]
  p31:
    preferences: [t5, t3, t0]
    score: 64
    groups: []
  p32:
    preferences: [t6, t4, t3]
    score: 41
    groups: [rural, first-gen]
  p33:
    preferences: [t6, t0, t3]
    score: 61
    groups: [first-gen]
  p34:
    preferences: [t0, t3, t6]
    score: 59
    groups: [first-gen]
  p35:
    preferences: [t6, t0, t4]
    score: 63
    groups: []
  p36:
    preferences: [t4, t3, t6]
    score: 54
    groups: []
  p37:
    preferences: [t2, t4, t1]
    score: 67
    groups: [first-gen]
  p38:
    preferences: [t1, t5, t6]
    score: 48
    groups: []
  p39:
    preferences: [t2, t4, t0]
    score: 89
    groups: []
  p40:
    preferences: [t5, t1, t6]
    score: 80
    groups: [rural]
  p41:
    preferences: [t1, t6, t4]
    score: 57
    groups: []
  p42:
    preferences: [t6, t4, t0]
    score: 51
    groups: [rural, first-gen]
  p43:
    preferences: [t1, t3, t0]
    score: 80
    groups: []
  p44:
    preferences: [t1, t5, t2]
    score: 42
    groups: [first-gen]
  p45:
    preferences: [t0, t1, t6]
    score: 59
    groups: []
  p46:
    preferences: [t4, t3, t0]
    score: 55
    groups: [first-gen]
  p47:
    preferences: [t0, t1, t2]
    score: 56
    groups: [rural]
  p48:
    preferences: [t2, t6, t5]
    score: 60
    groups: []
  p49:
    preferences: [t6, t3, t0]
    score: 63
    groups: [rural]
  p50:
    preferences: [t5, t2, t0]
    score: 60
    groups: [rural, first-gen]
  p51:
    preferences: [t1, t4, t5]
    score: 80
    groups: []
  p52:
    preferences: [t0, t3, t6]
    score: 42
    groups: [rural]
  p53:
    preferences: [t0, t1, t5]
    score: 53
    groups: [rural]
  p54:
    preferences: [t2, t4, t0]
    score: 52
    groups: []
  p55:
    preferences: [t2, t6, t4]
    score: 59
    groups: []
  p56:
    preferences: [t4, t6, t3]
    score: 59
    groups: []
  p57:
    preferences: [t4, t1, t6]
    score: 66
    groups: [rural, first-gen]
  p58:
    preferences: [t2, t1, t5]
    score: 59
    groups: []
  p59:
    preferences: [t3, t4, t0]
    score: 63
    groups: [first-gen]
priority:
  scores:
    samples: 1200
    seed: 7
    noise: {distribution: normal, sd: 3}
    groups:
      first-gen: {bias: additive, distribution: exponential, mean: 2}
      rural: {bias: multiplicative, distribution: lognormal, mu: -0.05, sigma: 0.03}
