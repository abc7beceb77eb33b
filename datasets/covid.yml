title: Treatments for COVID-19 in hospital
outcome: Death
measure: OR
file: covid.csv
credit: >-
  Counts from the RECOVERY, SOLIDARITY, ACTT-1, CoDEX and REMAP-CAP trials, as analysed by Wang, Zhang, Jin
  and O'Connor (2026), Contrast-Space Projection for Network Meta-Analysis, arXiv:2604.21994.
  The counts are published facts and carry no licence.
caveat: >-
  These five trials serve as an example of the method. They are not an up-to-date review of COVID-19
  treatments, and the results should not guide care.
