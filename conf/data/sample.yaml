train: ${shipped:sample/train.mrg}
dev: ${shipped:sample/dev.mrg}
test: ${shipped:sample/test.mrg}
heads: english
