# Three treebanks under one set of conventions: a preposition "to" is IN, a quote opens or closes,
# every bracket is -LRB- or -RRB-, and CRAFT's labels for parts of an article are gone.
# CRAFT counts for less than its size, since most text is not biomedical. GUM's trees are a parser's.
train:
  - path: ${data.root}/masc-full/train
    relabel: &masc {PP TO: IN, WHPP TO: IN, -LSB-: -LRB-, -RSB-: -RRB-, PRO$: PRP$}
    pair_quotes: true
    pair_marks: true
    plain: 0.3
  - path: ${data.root}/craft/structural-annotation/treebank/penn
    ids: ${data.root}/craft/articles/ids/craft-ids-train.txt
    relabel: {TITLE: "", HEADING: "", CAPTION: ""}
    pair_marks: true
    weight: 0.4
    plain: 0.1
  - path: ${data.root}/gum
    relabel: {NX: NML}
    pair_marks: true
    weight: 0.7
    plain: 0.2
# Quotes keep their tags here, since those decide which words are scored.
dev:
  path: ${data.root}/masc-full/dev
  relabel: *masc
  pair_marks: true
test:
  path: ${data.root}/masc-full/test
  relabel: *masc
  pair_marks: true
heads: english
