# CRAFT's official split.
train:
  path: ${data.root}/craft/structural-annotation/treebank/penn
  ids: ${data.root}/craft/articles/ids/craft-ids-train.txt
dev:
  path: ${data.root}/craft/structural-annotation/treebank/penn
  ids: ${data.root}/craft/articles/ids/craft-ids-dev.txt
test:
  path: ${data.root}/craft/structural-annotation/treebank/penn
  ids: ${data.root}/craft/articles/ids/craft-ids-test.txt
heads: english
