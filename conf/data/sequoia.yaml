# Of every ten trees, the ninth is dev and the tenth is test.
train:
  path: ${data.root}/sequoia/sequoia-corpus+fct.mrg_strict
  period: 10
  keep: [0, 1, 2, 3, 4, 5, 6, 7]
dev:
  path: ${data.root}/sequoia/sequoia-corpus+fct.mrg_strict
  period: 10
  keep: [8]
test:
  path: ${data.root}/sequoia/sequoia-corpus+fct.mrg_strict
  period: 10
  keep: [9]
heads: french
