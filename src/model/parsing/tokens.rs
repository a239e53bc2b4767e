//! The tokens of an expression, for those who show it and do not evaluate it.

use super::lexer::{Kind, Token, token_at};

/// Each token of `source` with its text.
pub fn tokens(source: &str) -> impl Iterator<Item = (Kind, &str)> {
    let next = move |token: &Token| Some(token_at(source, token.span.end));
    std::iter::successors(Some(token_at(source, 0)), next)
        .take_while(|token| token.kind != Kind::End)
        .map(move |token| (token.kind, &source[token.span]))
}
