record Chain(Filter first, Filter second) implements Filter {}
