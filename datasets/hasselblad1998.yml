title: Counselling to stop smoking
outcome: Abstinence at 6 to 12 months
measure: OR
file: hasselblad1998.csv
credit: >-
  Hasselblad V (1998). Meta-analysis of multitreatment studies. Medical Decision Making 18(1), 37-43.
  doi:10.1177/0272989X9801800110. Taken from dat.hasselblad1998 in the R package metadat 1.2-0
  (licence: GPL 2 or later).
