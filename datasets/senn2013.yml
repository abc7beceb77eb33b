title: Glucose-lowering drugs added to a sulfonylurea in type 2 diabetes
outcome: HbA1c (%)
measure: MD
file: senn2013.csv
credit: >-
  Senn S, Gavini F, Magrez D, Scheen A (2013). Issues in performing a network meta-analysis. Statistical
  Methods in Medical Research 22(2), 169-189. doi:10.1177/0962280211432220. Taken from dat.senn2013 in the
  R package metadat 1.2-0 (licence: GPL 2 or later).
