//! An expression as it is written by hand: with fractions, raised powers and roots.
//!
//! The tape cannot serve, since it folds constants and forgets names and brackets. Only `*`, `/` and `^`
//! change the shape of a formula, so only they are grouped here, with the precedence that the model gives them.

use std::fmt::{self, Display, Formatter};
use std::iter::Peekable;

use crate::figure::drawing::style::display_name;
use crate::model::{TokenKind, tokens};

/// A longer expression would not be read, and is left out. This also bounds the depth of the recursion.
const MOST_BYTES: usize = 240;

/// Symbols from left to right.
pub type Row = Vec<Symbol>;

#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    /// A variable or a constant, which is set in italics.
    Name(String),
    /// A number, a function or a mark, which is set upright.
    Text(String),
    /// A sign with room on both sides, before which a line may break.
    Operator(String),
    /// The dot of a product.
    Times,
    Brackets(Row),
    Raised(Row),
    Lowered(Row),
    Fraction([Row; 2]),
    Root(Row),
}

impl Symbol {
    pub fn name(name: &str) -> Self {
        Self::Name(if name == "pi" { "π".to_owned() } else { display_name(name) })
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.to_owned())
    }

    pub fn operator(sign: &str) -> Self {
        Self::Operator(sign.to_owned())
    }
}

/// The notation of a valid expression or comparison.
pub fn notation(source: &str) -> Row {
    if source.len() > MOST_BYTES {
        return vec![Symbol::text("…")];
    }
    Reader(tokens(source).peekable()).sequence()
}

struct Reader<Tokens: Iterator>(Peekable<Tokens>);

impl<'a, Tokens: Iterator<Item = (TokenKind, &'a str)>> Reader<Tokens> {
    fn accept(&mut self, sign: char) -> bool {
        self.0.next_if(|(kind, _)| *kind == TokenKind::Sign(sign)).is_some()
    }

    /// Products with the signs, comparisons and commas between them, up to a closing bracket.
    fn sequence(&mut self) -> Row {
        let mut row = Row::new();
        loop {
            row.extend(self.signs());
            row.extend(self.product());
            row.push(match self.0.next() {
                None | Some((TokenKind::Sign(')'), _)) => return row,
                Some((TokenKind::Sign(','), _)) => Symbol::text(", "),
                Some((TokenKind::Sign('-'), _)) => Symbol::operator("−"),
                Some((_, "<=")) => Symbol::operator("≤"),
                Some((_, ">=")) => Symbol::operator("≥"),
                Some((_, "==")) => Symbol::operator("="),
                Some((_, "!=" | "~=")) => Symbol::operator("≠"),
                Some((_, sign)) => Symbol::operator(sign),
            });
        }
    }

    /// The minus that the signs before an operand come to, if any.
    fn signs(&mut self) -> Option<Symbol> {
        let mut is_negative = false;
        while let Some((kind, _)) = self.0.next_if(|(kind, _)| matches!(kind, TokenKind::Sign('+' | '-'))) {
            is_negative ^= kind == TokenKind::Sign('-');
        }
        is_negative.then(|| Symbol::text("−"))
    }

    /// A division takes all the factors before it as its numerator, so `a*b/c*d` is `(a·b)/c` times `d`.
    fn product(&mut self) -> Row {
        let mut row = self.power();
        loop {
            if self.accept('/') {
                row = vec![Symbol::Fraction([row, self.signed()].map(without_brackets))];
            } else if self.accept('*') {
                row.push(Symbol::Times);
                match self.signs() {
                    Some(minus) => row.push(Symbol::Brackets([vec![minus], self.power()].concat())),
                    None => row.extend(self.power()),
                }
            } else {
                return row;
            }
        }
    }

    fn signed(&mut self) -> Row {
        self.signs().into_iter().chain(self.power()).collect()
    }

    fn power(&mut self) -> Row {
        let mut row = self.operand();
        if self.accept('^') {
            row.push(Symbol::Raised(without_brackets(self.signed())));
        } else if let Some((TokenKind::Superscript(exponent), _)) =
            self.0.next_if(|(kind, _)| matches!(kind, TokenKind::Superscript(_)))
        {
            row.push(Symbol::Raised(vec![Symbol::Text(exponent.to_string().replace('-', "−"))]));
        }
        row
    }

    fn operand(&mut self) -> Row {
        match self.0.next() {
            Some((TokenKind::Sign('('), _)) => vec![Symbol::Brackets(self.sequence())],
            Some((TokenKind::Name, name)) if self.accept('(') => match name {
                "sqrt" => vec![Symbol::Root(self.sequence())],
                _ => vec![Symbol::text(name), Symbol::Brackets(self.sequence())],
            },
            Some((TokenKind::Name, name)) => vec![Symbol::name(name)],
            Some((_, number)) => vec![Symbol::text(number)],
            None => Row::new(),
        }
    }
}

/// A fraction's bar and a raised position group by themselves.
fn without_brackets(row: Row) -> Row {
    match <[Symbol; 1]>::try_from(row) {
        Ok([Symbol::Brackets(inner)]) => inner,
        Ok(only) => only.into(),
        Err(row) => row,
    }
}

/// A row on one line, as a screen reader is given it.
pub fn spoken(row: &[Symbol]) -> String {
    row.iter().map(Symbol::to_string).collect()
}

impl Display for Symbol {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        let grouped = |row: &Row| match &row[..] {
            [only @ (Self::Name(_) | Self::Text(_))] => only.to_string(),
            _ => format!("({})", spoken(row)),
        };
        match self {
            Self::Name(text) | Self::Text(text) => formatter.write_str(text),
            Self::Operator(sign) => write!(formatter, " {sign} "),
            Self::Times => formatter.write_str("·"),
            Self::Brackets(row) => write!(formatter, "({})", spoken(row)),
            Self::Raised(row) => write!(formatter, "^{}", grouped(row)),
            Self::Lowered(row) => write!(formatter, "_{}", grouped(row)),
            Self::Fraction([above, below]) => write!(formatter, "{}/{}", grouped(above), grouped(below)),
            Self::Root(row) => write!(formatter, "√{}", grouped(row)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_notation_groups_as_the_model_does() {
        let cases = [
            ("3*x1 - p*x1^2 - 4*x1*x2/(4 + x1)", "3·x₁ − p·x₁^2 − (4·x₁·x₂)/(4 + x₁)"),
            ("g/length*sin(angle)", "g/length·sin(angle)"),
            ("a/b/c", "(a/b)/c"),
            ("a/(b/c)", "a/(b/c)"),
            ("a/b^2", "a/(b^2)"),
            ("(a/b)^2", "(a/b)^2"),
            ("a^b^c", "a^(b^c)"),
            ("-a^-b*-c", "−a^(−b)·(−c)"),
            ("a - (b - c)", "a − (b − c)"),
            ("np.sqrt(x² + pi)", "√(x^2 + π)"),
            ("if(a <= b, -1, 1e-3)", "if(a ≤ b, −1, 1e-3)"),
        ];
        for (source, expected) in cases {
            assert_eq!(spoken(&notation(source)), expected);
        }
    }

    #[test]
    fn a_very_deep_expression_is_left_out() {
        assert_eq!(spoken(&notation(&"x/".repeat(90_000))), "…");
    }
}
