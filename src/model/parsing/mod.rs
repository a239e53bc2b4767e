//! Turns the text of an expression into nodes of a tape.

mod lexer;
mod parser;
mod scope;
mod tokens;

pub(super) use lexer::Comparison;
pub use lexer::{ExpressionError, Mention, is_identifier, mentions, rename};
pub(super) use parser::Relation;
pub use parser::{parse, parse_fact, parse_term, term_head};
pub use scope::{Meaning, Scope, function_names, is_reserved, same_functions};
pub use {lexer::Kind as TokenKind, tokens::tokens};
