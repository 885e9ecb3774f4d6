# ICON, the Indonesian constituency treebank, in its official split.
train: ${data.root}/icon/train.txt
dev: ${data.root}/icon/dev.txt
test: ${data.root}/icon/test.txt
heads: indonesian
language: id
