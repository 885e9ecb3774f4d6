# UD English EWT, in its official split.
train: ${data.root}/ewt/en_ewt-ud-train.conllu.gz
dev: ${data.root}/ewt/en_ewt-ud-dev.conllu.gz
test: ${data.root}/ewt/en_ewt-ud-test.conllu.gz
