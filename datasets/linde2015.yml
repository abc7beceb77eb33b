title: Drugs for depression in primary care
outcome: ""
measure: OR
file: linde2015.csv
credit: >-
  Linde K and others (2015). Efficacy and acceptability of pharmacological treatments for depressive disorders in
  primary care: systematic review and network meta-analysis. Annals of Family Medicine 13(1), 69-79.
  doi:10.1370/afm.1687. Taken from dat.linde2015 in the R package metadat 1.2-0 (licence: GPL 2 or later).
