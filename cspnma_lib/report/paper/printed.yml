# The numbers that Wang, Zhang, Jin and O'Connor (2026, arXiv:2604.21994) print, to their printed digits.
example:
  Network estimate: 1/3
  Variance of the network estimate: 4/3
  Direct weight: 2/3
  Direct estimate: 1
  Variance of the direct estimate: 2
  Variance of the direct contribution: 8/9
  Indirect weight: 1/3
  Indirect estimate: -1
  Variance of the indirect estimate: 4
  Variance of the indirect contribution: 4/9
  Covariance of the two: 0
  P, reduced, study 1, B vs A: -2/3
  P, reduced, study 1, C vs A: 2/3
  P, reduced, study 2, B vs A: -1/3
  P, reduced, study 3, C vs A: 1/3
  P, full, study 1, B vs A: -2/9
  P, full, study 1, C vs A: 2/9
  P, full, study 1, C vs B: 4/9
  P, full, study 2, B vs A: -1/3
  P, full, study 3, C vs A: 1/3
  Rank: 4
  Q total: 2/3
  df total: 2
  Q within designs: 0
  df within designs: 0
  Q between designs: 2/3
  df between designs: 2
  p between designs: 0.717
covid size:
  Treatments: 5
  Rank: 9
  Q total: 5.687
  df total: 5
  p total: 0.338
  Q within designs: 0.357
  df within designs: 1
  p within designs: 0.550
  Q between designs: 5.330
  df between designs: 4
  p between designs: 0.255
psoriasis size:
  Treatments: 10
  Rank: 33
  Q total: 28.578
  df total: 24
  p total: 0.236
  Q within designs: 25.688
  df within designs: 20
  p within designs: 0.176
  Q between designs: 2.890
  df between designs: 4
  p between designs: 0.576
antidepressants size:
  Treatments: 22
  Rank: 542
  Q total: 760.236
  df total: 521
  p total: <0.001
  Q within designs: 526.763
  df within designs: 380
  p within designs: <0.001
  Q between designs: 233.473
  df between designs: 141
  p between designs: <0.001
# The path table, in the paper's letters: comparator and treatment, then each path's studies and route.
covid paths:
  AB R AB: 0.7923
  AB C AB: 0.0616
  AB M AB: 0.0343
  AB S/R ADB: 0.0636
  AB S/R ACB: 0.0412
  AB A/S/R AECB: 0.0070
  AC R AC: 0.6971
  AC S AC: 0.2632
  AC C/R ABC: 0.0143
  AC A/S AEC: 0.0015
  AC A/S/R AEDC: 0.0161
  AC M/R ABC: 0.0079
  AD R AD: 0.6618
  AD S AD: 0.2972
  AD A/S AED: 0.0167
  AD C/R ABD: 0.0135
  AD M/R ABD: 0.0075
  AD A/S/R AECD: 0.0032
  AE S AE: 0.6392
  AE A AE: 0.1405
  AE R/S ADE: 0.1253
  AE R/S ACE: 0.0882
  AE C/R/S ABCE: 0.0044
  AE M/R/S ABCE: 0.0024
  BC R BC: 0.7835
  BC R/S BAC: 0.0953
  BC R/S BDC: 0.0475
  BC C/S BAC: 0.0473
  BC M/S BAC: 0.0158
  BC M/A/S BAEC: 0.0106
  BD R BD: 0.7496
  BD R/S BAD: 0.1305
  BD C/S BAD: 0.0481
  BD R/S BCD: 0.0450
  BD M/S BAD: 0.0139
  BD M/A/S BAED: 0.0129
  BE R/S BAE: 0.5344
  BE R/S BDE: 0.1889
  BE R/S BCE: 0.1432
  BE R/A BAE: 0.0444
  BE C/A BAE: 0.0572
  BE M/A BAE: 0.0319
  CD R CD: 0.7021
  CD S CD: 0.2615
  CD R/S CAD: 0.0341
  CD R/A/S CAED: 0.0012
  CD R/C/A/S CBAED: 0.0007
  CD R/M/A/S CBAED: 0.0004
  CE S CE: 0.3597
  CE R/S CAE: 0.3760
  CE R/S CDE: 0.1414
  CE R/A CAE: 0.1075
  CE R/C/A CBAE: 0.0099
  CE R/M/A CBAE: 0.0055
  DE S DE: 0.4392
  DE R/S DAE: 0.3419
  DE R/A DAE: 0.1064
  DE R/S DCE: 0.0982
  DE R/C/A DBAE: 0.0092
  DE R/M/A DBAE: 0.0051
covid cycle:
  Raw coefficient of RECOVERY, from hydroxychloroquine to lopinavir-ritonavir: 0.0076
  Raw coefficient of SOLIDARITY, from lopinavir-ritonavir to hydroxychloroquine: 0.0076
  Sum of the path weights: 1.0000
psoriasis counts:
  Studies: 23
  Observed contrasts: 43
antidepressants bupropion:
  Studies in the network: 473
  Network estimate: -0.412
  Direct weight (%): 65.2
  Indirect weight (%): 34.8
  Direct estimate: -0.374
  Indirect estimate: -0.483
