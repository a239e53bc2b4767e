//! Parses expressions onto a tape.

use std::collections::BTreeMap;
use std::ops::Range;

use super::lexer::{ExpressionError, Kind, Token, token_at};
use super::operations::{Binary, Unary};
use super::tape::{Leaf, NodeId, Tape};
use crate::text::{count, excerpt, suggestion};

/// The deepest nesting of brackets, calls, signs and powers.
pub const MOST_DEPTH: usize = 500;
/// The longest expression, in bytes.
pub const MOST_LENGTH: usize = 200_000;

#[derive(Clone, Copy)]
enum Callee {
    One(Unary),
    Two(Binary),
}

const FUNCTIONS: [(&str, Callee); 14] = [
    ("sin", Callee::One(Unary::Sin)),
    ("cos", Callee::One(Unary::Cos)),
    ("tan", Callee::One(Unary::Tan)),
    ("atan", Callee::One(Unary::Atan)),
    ("tanh", Callee::One(Unary::Tanh)),
    ("exp", Callee::One(Unary::Exp)),
    ("ln", Callee::One(Unary::Ln)),
    ("log", Callee::One(Unary::Ln)),
    ("sqrt", Callee::One(Unary::Sqrt)),
    ("abs", Callee::One(Unary::Abs)),
    ("step", Callee::One(Unary::Step)),
    ("sign", Callee::One(Unary::Sign)),
    ("min", Callee::Two(Binary::Min)),
    ("max", Callee::Two(Binary::Max)),
];

fn callee(name: &str) -> Option<Callee> {
    FUNCTIONS.iter().find(|(known, _)| *known == name).map(|(_, callee)| *callee)
}

fn is_noise(name: &str) -> bool {
    let number = name.strip_prefix(['w', 'v']).unwrap_or_default();
    number.starts_with(|c| ('1'..='9').contains(&c)) && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether expressions give `name` a meaning of their own.
pub fn is_reserved(name: &str) -> bool {
    matches!(name, "k" | "pi") || is_noise(name) || callee(name).is_some()
}

/// The names that an expression may use.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub leaves: BTreeMap<String, Leaf>,
    /// Says which noises exist here, for the message about one that does not.
    pub noise_hint: String,
}

/// Adds `source` to `tape`, and returns the node of its value.
pub fn parse(source: &str, scope: &Scope, tape: &mut Tape) -> Result<NodeId, ExpressionError> {
    if source.len() > MOST_LENGTH {
        return fault(0..0, format!("the expression is longer than the limit of {MOST_LENGTH} bytes"));
    }
    let mut parser = Parser { source, scope, tape, token: token_at(source, 0), previous: 0..0, depth: 0 };
    if parser.token.kind == Kind::End {
        return fault(0..0, "the expression is empty".to_owned());
    }
    let value = parser.sum()?;
    if parser.token.kind == Kind::End { Ok(value) } else { parser.unexpected("an operator") }
}

type Parsed = Result<NodeId, ExpressionError>;

fn fault<T>(span: Range<usize>, message: String) -> Result<T, ExpressionError> {
    Err(ExpressionError { span, message })
}

struct Parser<'a> {
    source: &'a str,
    scope: &'a Scope,
    tape: &'a mut Tape,
    token: Token,
    previous: Range<usize>,
    depth: usize,
}

impl Parser<'_> {
    fn advance(&mut self) {
        self.previous = self.token.span.clone();
        self.token = token_at(self.source, self.previous.end);
    }

    fn accept(&mut self, sign: char) -> bool {
        let is_there = self.token.kind == Kind::Sign(sign);
        if is_there {
            self.advance();
        }
        is_there
    }

    #[cold]
    fn unexpected<T>(&self, expected: &str) -> Result<T, ExpressionError> {
        let (before, here) = (&self.source[self.previous.clone()], &self.source[self.token.span.clone()]);
        let follows_operand =
            !before.is_empty() && (before == ")" || !matches!(token_at(before, 0).kind, Kind::Sign(_)));
        let message = match self.token.kind {
            Kind::Number(_) | Kind::Name | Kind::Sign('(') if follows_operand => {
                format!("an operator is missing; write `{}*{}` for a product", excerpt(before), excerpt(here))
            }
            Kind::Sign(',') if self.depth == 0 => "unexpected `,`; write decimals with a point".to_owned(),
            Kind::Sign(')') if self.depth == 0 => "this `)` closes no bracket".to_owned(),
            Kind::Unknown if here == "=" => "unexpected `=`; write only the right-hand side".to_owned(),
            _ => format!("expected {expected}, found {}", self.token.quoted(self.source)),
        };
        fault(self.token.span.clone(), message)
    }

    /// Rejects a constant that is not a number, such as `1/0`.
    fn checked(&self, node: NodeId, start: usize) -> Parsed {
        match self.tape.constant(node) {
            Some(value) if !value.is_finite() => {
                let span = start..self.previous.end;
                fault(span.clone(), format!("`{}` is not a finite number", excerpt(&self.source[span])))
            }
            _ => Ok(node),
        }
    }

    fn chain(&mut self, operators: [(char, Binary); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let start = self.token.span.start;
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| self.accept(*sign)) {
            let right = operand(self)?;
            if operator == Binary::Divide && self.tape.constant(right) == Some(0.0) {
                return fault(start..self.previous.end, "this divides by zero".to_owned());
            }
            let node = self.tape.binary(operator, left, right);
            left = self.checked(node, start)?;
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Binary::Multiply), ('/', Binary::Divide)], Self::signed)
    }

    /// Every recursion passes through here, so this is where depth is counted.
    fn signed(&mut self) -> Parsed {
        if self.depth > MOST_DEPTH {
            return fault(
                self.token.span.clone(),
                format!("the nesting is deeper than the limit of {MOST_DEPTH}"),
            );
        }
        self.depth += 1;
        let start = self.token.span.start;
        let node = if self.accept('-') {
            let operand = self.signed()?;
            self.tape.unary(Unary::Negate, operand)
        } else if self.accept('+') {
            self.signed()?
        } else {
            let base = self.operand()?;
            self.checked(base, start)?;
            if self.accept('^') {
                let exponent = self.signed()?;
                self.tape.binary(Binary::Power, base, exponent)
            } else {
                base
            }
        };
        self.depth -= 1;
        self.checked(node, start)
    }

    fn operand(&mut self) -> Parsed {
        let span = self.token.span.clone();
        match self.token.kind {
            Kind::Number(value) => {
                self.advance();
                Ok(self.tape.number(value))
            }
            Kind::Name => {
                self.advance();
                self.name(span)
            }
            Kind::Sign('(') => {
                self.advance();
                let inner = self.sum()?;
                self.close(span).map(|()| inner)
            }
            _ => self.unexpected("a number, a name or `(`"),
        }
    }

    fn close(&mut self, opening: Range<usize>) -> Result<(), ExpressionError> {
        match self.token.kind {
            Kind::End => fault(opening, "this `(` is never closed".to_owned()),
            Kind::Sign(')') => {
                self.advance();
                Ok(())
            }
            _ => self.unexpected("an operator or `)`"),
        }
    }

    fn name(&mut self, span: Range<usize>) -> Parsed {
        let name = &self.source[span.clone()];
        match (self.scope.leaves.get(name), callee(name)) {
            (Some(leaf), _) => Ok(self.tape.leaf(*leaf)),
            (None, Some(callee)) => self.call(callee, span),
            (None, None) if name == "pi" => Ok(self.tape.number(std::f64::consts::PI)),
            (None, None) => self.unknown_name(span),
        }
    }

    #[cold]
    fn unknown_name(&self, span: Range<usize>) -> Parsed {
        let name = &self.source[span.clone()];
        let shown = excerpt(name);
        let message = if self.token.kind == Kind::Sign('(') {
            format!("unknown function `{shown}`{}", suggestion(name, FUNCTIONS.map(|(name, _)| name)))
        } else if is_noise(name) {
            format!("unknown name `{shown}`; {}", self.scope.noise_hint)
        } else {
            format!(
                "unknown name `{shown}`{}",
                suggestion(name, self.scope.leaves.keys().map(String::as_str))
            )
        };
        fault(span, message)
    }

    fn call(&mut self, callee: Callee, span: Range<usize>) -> Parsed {
        let name = &self.source[span.clone()];
        let opening = self.token.span.clone();
        if !self.accept('(') {
            return fault(span, format!("`{name}` is a function; write `{name}(…)`"));
        }
        let mut arguments = vec![self.sum()?];
        while self.accept(',') {
            arguments.push(self.sum()?);
        }
        self.close(opening)?;
        match (callee, &arguments[..]) {
            (Callee::One(Unary::Step | Unary::Sign), &[x]) if !self.tape.is_known(x) => fault(
                span,
                format!(
                    "`{name}` jumps, so it can take only inputs, constants and k; `tanh` is a smooth stand-in"
                ),
            ),
            (Callee::One(operation), &[x]) => Ok(self.tape.unary(operation, x)),
            (Callee::Two(operation), &[x, y]) => Ok(self.tape.binary(operation, x, y)),
            _ => {
                let needed = count(if matches!(callee, Callee::One(_)) { 1 } else { 2 }, "argument");
                fault(span, format!("`{name}` takes {needed}, not {}", arguments.len()))
            }
        }
    }
}
