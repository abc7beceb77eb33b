title: Biologics for plaque psoriasis
outcome: PASI 75 response
measure: OR
file: pso-psa-data.csv
url: https://raw.githubusercontent.com/prope012/NMA-for-Drug-Repurposing/5ab6057ec8f931a435724cee619fe26ef7e1210e/pso-psa-data.csv
sha256: 56b3a2d4586c4f92b9ebdee9a24b3aa3ca15d35bec300269cc15cd5efad9738c
credit: >-
  From the GitHub repository prope012/NMA-for-Drug-Repurposing, as analysed by Wang, Zhang, Jin and O'Connor
  (2026), arXiv:2604.21994. The source gives no licence, so these data may not be passed on.
may_be_shared: false
recipe:
  keep: {indication: psoriasis}
  columns: {study: study, treatment: treatment, events: r, n: n}
