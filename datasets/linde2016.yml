title: Treatments for depression in primary care
outcome: Response
measure: OR
file: linde2016.csv
credit: >-
  Linde K, Rücker G, Schneider A, Kriston L (2016). Questionable assumptions hampered interpretation of a
  network meta-analysis of primary care depression treatments. Journal of Clinical Epidemiology 71, 86-96.
  doi:10.1016/j.jclinepi.2015.10.010. Taken from dat.linde2016 in the R package metadat 1.2-0
  (licence: GPL 2 or later).
