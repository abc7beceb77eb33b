title: Treatments for COVID-19 in hospital
outcome: Death
measure: OR
file: covid.csv
credit: >-
  Counts from the RECOVERY, SOLIDARITY, ACTT-1, CoDEX and REMAP-CAP trials, as analysed by Wang, Zhang, Jin
  and O'Connor (2026), Contrast-Space Projection for Network Meta-Analysis, arXiv:2604.21994.
  The counts are published facts and carry no licence.
caveat: >-
  These five trials are an example of the method, not a review, and the results should not guide care. The counts
  are the paper’s, in which RECOVERY’s hydroxychloroquine and lopinavir-ritonavir arms seem to be exchanged, and are
  both set against the controls of its dexamethasone comparison. RECOVERY itself found no benefit of
  hydroxychloroquine: 421 of 1,561 patients died (27.0%), against 790 of 3,155 concurrent controls (25.0%; New
  England Journal of Medicine 2020).
