items: {t0: 22, t1: 22, t2: 22, t3: 22, t4: 22, t5: 22, t6: 22}
agents:
  p0:
    preferences: [t0, t4, t6]
    score: 53
    groups: [first-gen]
  p1:
    preferences: [t0, t6, t2]
    score: 51
    groups: []
  p2:
    preferences: [t1, t4, t6]
    score: 76
    groups: []
  p3:
    preferences: [t3, t4, t6]
    score: 59
    groups: []
  p4:
    preferences: [t5, t3, t1]
    score: 52
    groups: []
  p5:
    preferences: [t2, t1, t4]
    score: 60
    groups: [rural]
  p6:
    preferences: [t1, t2, t5]
    score: 60
    groups: [first-gen]
  p7:
    preferences: [t1, t2, t6]
    score: 70
    groups: [rural]
  p8:
    preferences: [t4, t6, t1]
    score: 45
    groups: [rural, first-gen]
  p9:
    preferences: [t3, t6, t1]
    score: 56
    groups: [rural]
  p10:
    preferences: [t1, t5, t0]
    score: 70
    groups: [first-gen]
  p11:
    preferences: [t4, t1, t6]
    score: 62
    groups: []
  p12:
    preferences: [t6, t3, t1]
    score: 57
    groups: []
  p13:
    preferences: [t6, t1, t5]
    score: 74
    groups: [first-gen]
  p14:
    preferences: [t3, t4, t2]
    score: 76
    groups: [rural]
  p15:
    preferences: [t2, t4, t5]
    score: 70
    groups: [rural]
  p16:
    preferences: [t3, t2, t4]
    score: 78
    groups: []
  p17:
    preferences: [t5, t0, t6]
    score: 67
    groups: []
  p18:
    preferences: [t1, t5, t6]
    score: 50
    groups: []
  p19:
    preferences: [t1, t3, t4]
    score: 60
    groups: [rural]
  p20:
    preferences: [t2, t5, t0]
    score: 56
    groups: []
  p21:
    preferences: [t5, t3, t4]
    score: 42
    groups: []
  p22:
    preferences: [t5, t1, t4]
    score: 40
    groups: []
  p23:
    preferences: [t3, t6, t2]
    score: 60
    groups: []
  p24:
    preferences: [t6, t1, t5]
    score: 50
    groups: [rural, first-gen]
  p25:
    preferences: [t6, t5, t4]
    score: 56
    groups: []
  p26:
    preferences: [t1, t0, t5]
    score: 59
    groups: []
  p27:
    preferences: [t1, t4, t5]
    score: 57
    groups: [rural]
  p28:
    preferences: [t4, t2, t1]
    score: 62
    groups: []
  p29:
    preferences: [t0, t2, t6]
    score: 75
    groups: []
  p30:
    preferences: [t1, t6, t2]
    score: 47
    groups: [rural]
  p31:
    preferences: [t4, t3, t0]
    score: 63
    groups: []
  p32:
    preferences: [t6, t4, t2]
    score: 43
    groups: []
  p33:
    preferences: [t4, t3, t0]
    score: 73
    groups: []
  p34:
    preferences: [t2, t1, t4]
    score: 43
    groups: []
  p35:
    preferences: [t6, t2, t3]
    score: 50
    groups: []
  p36:
    preferences: [t0, t4, t5]
    score: 70
    groups: [rural]
  p37:
    preferences: [t2, t6, t4]
    score: 69
    groups: [rural]
  p38:
    preferences: [t0, t3, t6]
    score: 66
    groups: []
  p39:
    preferences: [t0, t1, t2]
    score: 51
    groups: [first-gen]
  p40:
    preferences: [t4, t1, t6]
    score: 67
    groups: []
  p41:
    preferences: [t2, t6, t4]
    score: 65
    groups: []
  p42:
    preferences: [t6, t5, t1]
    score: 63
    groups: []
  p43:
    preferences: [t4, t6, t0]
    score: 53
    groups: [rural, first-gen]
  p44:
    preferences: [t2, t3, t0]
    score: 69
    groups: [first-gen]
  p45:
    preferences: [t0, t2, t3]
    score: 69
    groups: [rural]
  p46:
    preferences: [t6, t1, t4]
    score: 68
    groups: []
  p47:
    preferences: [t1, t0, t3]
    score: 64
    groups: []
  p48:
    preferences: [t0, t6, t2]
    score: 55
    groups: []
  p49:
    preferences: [t5, t6, t4]
    score: 63
    groups: []
  p50:
    preferences: [t1, t6, t0]
    score: 37
    groups: []
  p51:
    preferences: [t3, t1, t0]
    score: 46
    groups: []
  p52:
    preferences: [t4, t5, t2]
    score: 64
    groups: [rural]
  p53:
    preferences: [t0, t1, t2]
    score: 83
    groups: [first-gen]
  p54:
    preferences: [t1, t0, t4]
    score: 61
    groups: [first-gen]
  p55:
    preferences: [t2, t1, t3]
    score: 58
    groups: []
  p56:
    preferences: [t5, t0, t1]
    score: 55
    groups: []
  p57:
    preferences: [t4, t3, t6]
    score: 56
    groups: [first-gen]
  p58:
    preferences: [t0, t6, t4]
    score: 47
    groups: []
  p59:
    preferences: [t2, t6, t0]
    score: 39
    groups: [first-gen]
  p60:
    preferences: [t4, t3, t6]
    score: 48
    groups: []
  p61:
    preferences: [t5, t6, t4]
    score: 55
    groups: []
  p62:
    preferences: [t4, t3, t1]
    score: 67
    groups: []
  p63:
    preferences: [t6, t3, t4]
    score: 47
    groups: []
  p64:
    preferences: [t0, t4, t6]
    score: 62
    groups: []
  p65:
    preferences: [t1, t5, t3]
    score: 49
    groups: []
  p66:
    preferences: [t5, t1, t3]
    score: 62
    groups: [rural]
  p67:
    preferences: [t0, t2, t4]
    score: 57
    groups: []
  p68:
    preferences: [t0, t2, t5]
    score: 53
    groups: [first-gen]
  p69:
    preferences: [t5, t0, t2]
    score: 79
    groups: [rural]
  p70:
    preferences: [t5, t0, t1]
    score: 62
    groups: []
  p71:
    preferences: [t0, t5, t1]
    score: 52
    groups: []
  p72:
    preferences: [t5, t4, t2]
    score: 57
    groups: []
  p73:
    preferences: [t6, t0, t1]
    score: 69
    groups: [first-gen]
  p74:
    preferences: [t0, t4, t1]
    score: 55
    groups: [first-gen]
  p75:
    preferences: [t1, t5, t2]
    score: 55
    groups: []
  p76:
    preferences: [t0, t5, t2]
    score: 54
    groups: [rural]
  p77:
    preferences: [t3, t4, t2]
    score: 62
    groups: []
  p78:
    preferences: [t2, t4, t0]
    score: 53
    groups: []
  p79:
    preferences: [t0, t2, t6]
    score: 56
    groups: [first-gen]
  p80:
    preferences: [t1, t4, t2]
    score: 44
    groups: [rural]
  p81:
    preferences: [t4, t6, t1]
    score: 67
    groups: [rural]
  p82:
    preferences: [t0, t1, t6]
    score: 55
    groups: [first-gen]
  p83:
    preferences: [t0, t6, t5]
    score: 51
    groups: []
  p84:
    preferences: [t0, t4, t6]
    score: 50
    groups: []
  p85:
    preferences: [t4, t2, t1]
    score: 56
    groups: [rural]
  p86:
    preferences: [t0, t1, t4]
    score: 59
    groups: [first-gen]
  p87:
    preferences: [t4, t1, t6]
    score: 57
    groups: []
  p88:
    preferences: [t1, t6, t5]
    score: 54
    groups: [rural]
  p89:
    preferences: [t5, t1, t0]
    score: 77
    groups: [first-gen]
  p90:
    preferences: [t0, t5, t2]
    score: 63
    groups: [rural, first-gen]
  p91:
    preferences: [t1, t5, t6]
    score: 59
    groups: [rural, first-gen]
  p92:
    preferences: [t5, t6, t0]
    score: 75
    groups: []
  p93:
    preferences: [t5, t2, t4]
    score: 69
    groups: [first-gen]
  p94:
    preferences: [t0, t5, t2]
    score: 61
    groups: []
  p95:
    preferences: [t5, t4, t3]
    score: 51
    groups: []
  p96:
    preferences: [t3, t1, t6]
    score: 76
    groups: [first-gen]
  p97:
    preferences: [t0, t3, t2]
    score: 45
    groups: []
  p98:
    preferences: [t2, t6, t3]
    score: 51
    groups: []
  p99:
    preferences: [t0, t2, t1]
    score: 63
    groups: []
  p100:
    preferences: [t1, t4, t6]
    score: 67
    groups: [rural, first-gen]
  p101:
    preferences: [t6, t4, t2]
    score: 72
    groups: [rural]
  p102:
    preferences: [t1, t2, t3]
    score: 56
    groups: []
  p103:
    preferences: [t0, t1, t2]
    score: 70
    groups: [rural, first-gen]
  p104:
    preferences: [t4, t0, t5]
    score: 59
    groups: []
  p105:
    preferences: [t4, t2, t6]
    score: 54
    groups: []
  p106:
    preferences: [t2, t5, t0]
    score: 64
    groups: []
  p107:
    preferences: [t5, t1, t0]
    score: 69
    groups: [rural]
  p108:
    preferences: [t2, t4, t3]
    score: 61
    groups: [rural]
  p109:
    preferences: [t4, t0, t1]
    score: 77
    groups: [rural, first-gen]
  p110:
    preferences: [t2, t4, t6]
    score: 65
    groups: []
  p111:
    preferences: [t4, t6, t5]
    score: 66
    groups: []
  p112:
    preferences: [t3, t4, t5]
    score: 48
    groups: []
  p113:
    preferences: [t0, t2, t1]
    score: 62
    groups: [rural, first-gen]
  p114:
    preferences: [t6, t1, t0]
    score: 65
    groups: [rural]
  p115:
    preferences: [t4, t1, t5]
    score: 68
    groups: [rural]
  p116:
    preferences: [t1, t4, t2]
    score: 68
    groups: []
  p117:
    preferences: [t0, t1, t2]
    score: 73
    groups: []
  p118:
    preferences: [t0, t2, t3]
    score: 55
    groups: [rural]
  p119:
    preferences: [t5, t4, t2]
    score: 58
    groups: []
  p120:
    preferences: [t4, t0, t3]
    score: 50
    groups: []
  p121:
    preferences: [t5, t2, t0]
    score: 77
    groups: []
  p122:
    preferences: [t1, t2, t5]
    score: 64
    groups: []
  p123:
    preferences: [t0, t2, t1]
    score: 53
    groups: [first-gen]
  p124:
    preferences: [t3, t6, t4]
    score: 62
    groups: []
  p125:
    preferences: [t4, t2, t6]
    score: 69
    groups: [first-gen]
  p126:
    preferences: [t1, t2, t0]
    score: 50
    groups: []
  p127:
    preferences: [t3, t6, t1]
    score: 67
    groups: []
  p128:
    preferences: [t1, t0, t6]
    score: 63
    groups: []
  p129:
    preferences: [t3, t5, t2]
    score: 62
    groups: []
  p130:
    preferences: [t4, t5, t3]
    score: 52
    groups: []
  p131:
    preferences: [t3, t1, t4]
    score: 66
    groups: [first-gen]
  p132:
    preferences: [t5, t2, t6]
    score: 46
    groups: []
  p133:
    preferences: [t0, t3, t2]
    score: 66
    groups: [rural, first-gen]
  p134:
    preferences: [t6, t0, t2]
    score: 36
    groups: [rural]
  p135:
    preferences: [t0, t4, t1]
    score: 49
    groups: []
  p136:
    preferences: [t3, t5, t1]
    score: 30
    groups: [first-gen]
  p137:
    preferences: [t2, t1, t5]
    score: 58
    groups: [first-gen]
  p138:
    preferences: [t5, t4, t6]
    score: 55
    groups: []
  p139:
    preferences: [t4, t2, t1]
    score: 72
    groups: []
  p140:
    preferences: [t2, t4, t1]
    score: 59
    groups: [rural]
  p141:
    preferences: [t0, t3, t5]
    score: 66
    groups: []
  p142:
    preferences: [t1, t4, t3]
    score: 48
    groups: [first-gen]
  p143:
    preferences: [t0, t5, t6]
    score: 64
    groups: [rural]
  p144:
    preferences: [t3, t6, t1]
    score: 48
    groups: []
  p145:
    preferences: [t4, t3, t5]
    score: 62
    groups: []
  p146:
    preferences: [t6, t1, t4]
    score: 57
    groups: [rural, first-gen]
  p147:
    preferences: [t5, t0, t4]
    score: 80
    groups: [rural]
  p148:
    preferences: [t3, t2, t0]
    score: 47
    groups: []
  p149:
    preferences: [t2, t4, t0]
    score: 71
    groups: [rural]
  p150:
    preferences: [t3, t4, t6]
    score: 51
    groups: [first-gen]
  p151:
    preferences: [t1, t6, t5]
    score: 60
    groups: []
  p152:
    preferences: [t1, t0, t5]
    score: 50
    groups: []
  p153:
    preferences: [t2, t3, t0]
    score: 65
    groups: []
  p154:
    preferences: [t2, t5, t6]
    score: 54
    groups: []
  p155:
    preferences: [t0, t3, t1]
    score: 52
    groups: []
  p156:
    preferences: [t4, t0, t6]
    score: 46
    groups: []
  p157:
    preferences: [t5, t2, t4]
    score: 89
    groups: []
  p158:
    preferences: [t3, t2, t6]
    score: 53
    groups: [first-gen]
  p159:
    preferences: [t4, t1, t6]
    score: 43
    groups: [first-gen]
  p160:
    preferences: [t2, t4, t0]
    score: 49
    groups: []
  p161:
    preferences: [t4, t5, t3]
    score: 81
    groups: [rural]
  p162:
    preferences: [t2, t1, t6]
    score: 48
    groups: [first-gen]
  p163:
    preferences: [t3, t5, t2]
    score: 69
    groups: []
  p164:
    preferences: [t6, t1, t5]
    score: 73
    groups: []
  p165:
    preferences: [t2, t0, t3]
    score: 66
    groups: [rural]
  p166:
    preferences: [t6, t3, t1]
    score: 74
    groups: [first-gen]
  p167:
    preferences: [t2, t1, t3]
    score: 71
    groups: []
  p168:
    preferences: [t5, t6, t4]
    score: 84
    groups: [rural, first-gen]
  p169:
    preferences: [t4, t1, t5]
    score: 56
    groups: [rural]
  p170:
    preferences: [t1, t3, t6]
    score: 68
    groups: []
  p171:
    preferences: [t4, t1, t0]
    score: 49
    groups: [first-gen]
  p172:
    preferences: [t1, t5, t3]
    score: 58
    groups: [first-gen]
  p173:
    preferences: [t3, t4, t1]
    score: 59
    groups: [rural]
  p174:
    preferences: [t2, t5, t6]
    score: 70
    groups: [rural]
  p175:
    preferences: [t1, t5, t6]
    score: 59
    groups: [rural]
  p176:
    preferences: [t0, t5, t2]
    score: 78
    groups: [rural]
  p177:
    preferences: [t6, t0, t3]
    score: 65
    groups: []
  p178:
    preferences: [t4, t6, t3]
    score: 57
    groups: []
  p179:
    preferences: [t6, t3, t5]
    score: 55
    groups: []
  p180:
    preferences: [t1, t6, t0]
    score: 65
    groups: [rural]
  p181:
    preferences: [t6, t4, t3]
    score: 66
    groups: [first-gen]
  p182:
    preferences: [t6, t4, t0]
    score: 79
    groups: [first-gen]
  p183:
    preferences: [t1, t5, t2]
    score: 65
    groups: []
  p184:
    preferences: [t4, t5, t0]
    score: 55
    groups: []
  p185:
    preferences: [t0, t2, t6]
    score: 60
    groups: [first-gen]
  p186:
    preferences: [t5, t0, t3]
    score: 77
    groups: [first-gen]
  p187:
    preferences: [t0, t3, t6]
    score: 55
    groups: []
  p188:
    preferences: [t4, t3, t0]
    score: 47
    groups: [rural]
  p189:
    preferences: [t5, t6, t3]
    score: 63
    groups: []
  p190:
    preferences: [t3, t1, t4]
    score: 46
    groups: [first-gen]
  p191:
    preferences: [t1, t4, t5]
    score: 73
    groups: []
  p192:
    preferences: [t0, t2, t6]
    score: 65
    groups: []
  p193:
    preferences: [t0, t4, t3]
    score: 56
    groups: [first-gen]
  p194:
    preferences: [t2, t3, t4]
    score: 70
    groups: []
  p195:
    preferences: [t5, t4, t0]
    score: 64
    groups: []
  p196:
    preferences: [t3, t1, t2]
    score: 77
    groups: []
  p197:
    preferences: [t3, t4, t0]
    score: 49
    groups: [first-gen]
  p198:
    preferences: [t5, t3, t6]
    score: 56
    groups: []
  p199:
    preferences: [t3, t5, t6]
    score: 73
    groups: []
priority:
  scores:
    samples: 200
    noise: {distribution: normal, sd: 3}
    prior: {distribution: normal, mean: 60, sd: 12}
    groups:
      first-gen: {bias: additive, distribution: uniform, low: -8, high: 0}
      rural: {bias: multiplicative, distribution: lognormal, mu: -0.05, sigma: 0.03}
