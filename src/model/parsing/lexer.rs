//! Splits an expression into tokens.

use std::ops::Range;

use crate::text::excerpt;

/// A fault in an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpressionError {
    /// The bytes of the expression that are at fault.
    pub span: Range<usize>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

/// The spellings of mathematics, C and MATLAB, each before those that it starts with.
const COMPARISONS: [(&str, Comparison); 11] = [
    ("<=", Comparison::AtMost),
    ("≤", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("≥", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("~=", Comparison::Unequal),
    ("≠", Comparison::Unequal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
    ("=", Comparison::Equal),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    Name,
    /// A raised whole number, as in `x²` or `s⁻¹`.
    Superscript(f64),
    /// One of `+ - * / ^ ( ) ,`, however it is spelt.
    Sign(char),
    Compare(Comparison),
    Unknown,
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Range<usize>,
}

fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || ('₀'..='₉').contains(&c)
}

/// Whether `name` can stand in an expression.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name)
}

/// The length of the number at the start of `text`.
fn number_length(text: &str) -> usize {
    let run = |text: &str, accepts: fn(char) -> bool| text.find(|c| !accepts(c)).unwrap_or(text.len());
    let mantissa = run(text, |c| c.is_ascii_digit() || c == '.');
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match run(digits, |c| c.is_ascii_digit()) {
        0 => mantissa,
        count => text.len() - digits.len() + count,
    }
}

/// Other spellings of the signs, as they are pasted from papers and from other languages.
const SIGNS: [(&str, char); 16] = [
    ("**", '^'),
    (".^", '^'),
    (".*", '*'),
    ("./", '/'),
    ("−", '-'),
    ("–", '-'),
    ("‐", '-'),
    ("×", '*'),
    ("·", '*'),
    ("⋅", '*'),
    ("∗", '*'),
    ("÷", '/'),
    ("[", '('),
    ("]", ')'),
    ("{", '('),
    ("}", ')'),
];

/// The libraries whose functions are written as `np.exp`. The prefix is passed over.
const LIBRARIES: [&str; 9] =
    ["np.", "numpy.", "jnp.", "math.", "Math.", "sp.", "scipy.", "special.", "torch."];

fn without_library(text: &str) -> &str {
    let rest = LIBRARIES.iter().find_map(|library| text.strip_prefix(library));
    rest.filter(|rest| rest.starts_with(starts_name)).unwrap_or(text)
}

/// The raised number at the start of `text`, with its length.
fn superscript(text: &str) -> Option<(Kind, usize)> {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let (sign, digits) = text.strip_prefix('⁻').map_or((1.0, text), |digits| (-1.0, digits));
    let values = digits.chars().map_while(|c| DIGITS.iter().position(|digit| *digit == c));
    let value = values.map(|digit| digit as f64).reduce(|value, digit| 10.0 * value + digit)?;
    Some((Kind::Superscript(sign * value), text.len() - digits.trim_start_matches(DIGITS).len()))
}

/// The first token from byte `from` on.
pub fn token_at(source: &str, from: usize) -> Token {
    // `scipy.special.erf` has two prefixes.
    let text = without_library(without_library(source[from..].trim_start()));
    let start = source.len() - text.len();
    let respelt = SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling));
    if let Some((kind, length)) =
        respelt.map(|(spelling, sign)| (Kind::Sign(*sign), spelling.len())).or_else(|| superscript(text))
    {
        return Token { kind, span: start..start + length };
    }
    let (kind, length) = match text.chars().next() {
        None => (Kind::End, 0),
        Some('0'..='9' | '.') => {
            let length = number_length(text);
            (text[..length].parse().map_or(Kind::Unknown, Kind::Number), length)
        }
        Some(c @ ('+' | '-' | '*' | '/' | '^' | '(' | ')' | ',')) => (Kind::Sign(c), 1),
        Some(c) if starts_name(c) => {
            (Kind::Name, text.find(|c| !continues_name(c) || c == '·').unwrap_or(text.len()))
        }
        Some(c) => (COMPARISONS.iter().find(|(spelling, _)| text.starts_with(spelling)))
            .map_or((Kind::Unknown, c.len_utf8()), |(spelling, which)| {
                (Kind::Compare(*which), spelling.len())
            }),
    };
    Token { kind, span: start..start + length }
}

impl Token {
    pub fn quoted(&self, source: &str) -> String {
        match self.kind {
            Kind::End => "the end".to_owned(),
            _ => format!("`{}`", excerpt(&source[self.span.clone()])),
        }
    }
}

/// One use of a name in an expression.
#[derive(Clone, Debug)]
pub struct Mention<'a> {
    pub name: &'a str,
    pub span: Range<usize>,
    /// Whether a bracket follows it.
    pub is_called: bool,
    /// Whether a power sign follows it.
    pub is_raised: bool,
}

/// The names in `source`, which need not be a valid expression.
pub fn mentions(source: &str) -> impl Iterator<Item = Mention<'_>> {
    let next = move |token: &Token| (token.kind != Kind::End).then(|| token_at(source, token.span.end));
    let names =
        std::iter::successors(Some(token_at(source, 0)), next).filter(|token| token.kind == Kind::Name);
    names.map(move |Token { span, .. }| Mention {
        name: &source[span.clone()],
        is_called: token_at(source, span.end).kind == Kind::Sign('('),
        is_raised: token_at(source, span.end).kind == Kind::Sign('^'),
        span,
    })
}

/// `source` with each whole name `old` replaced by `new`.
pub fn rename(source: &str, old: &str, new: &str) -> String {
    let (mut renamed, mut position) = (String::new(), 0);
    loop {
        let Token { kind, span } = token_at(source, position);
        renamed.push_str(&source[position..span.start]);
        match (kind, &source[span.clone()]) {
            (Kind::End, _) => return renamed,
            (Kind::Name, name) if name == old => renamed.push_str(new),
            (_, text) => renamed.push_str(text),
        }
        position = span.end;
    }
}
