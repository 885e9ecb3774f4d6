; (ab)^n c^2n, for n of 1 or more
(initial (S a b c c))
(auxiliary (S a b S c c))
