; a^n b^n c^n d^n, for n of 0 or more. Without @NA, the letters could mix.
(initial (S -NONE-))
(auxiliary (S @NA a (S b S* c) d))
