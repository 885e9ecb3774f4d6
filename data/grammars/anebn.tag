; a^n e b^n
(initial (S e))
(auxiliary (S a (T S b))
           (T a (S T b)))
