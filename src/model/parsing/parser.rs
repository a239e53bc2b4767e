//! Parses expressions onto a tape.

use std::ops::Range;

use super::lexer::{Comparison, ExpressionError, Kind, Token, token_at};
use super::scope::{Callee, Meaning, Scope};
use crate::model::operations::{Binary, Unary};
use crate::model::tape::{Leaf, NodeId, Tape};
use crate::text::{count, excerpt};

/// The deepest nesting of brackets, calls, signs and powers.
pub const MOST_DEPTH: usize = 500;
/// The longest expression, in bytes.
pub const MOST_LENGTH: usize = 200_000;
/// The most comparisons in one chain.
const MOST_COMPARISONS: usize = 20;

const ONLY_RIGHT_SIDE: &str = "unexpected `=`; write only the right-hand side";

/// Adds `source` to `tape`, and returns the node of its value.
pub fn parse(source: &str, scope: &Scope, tape: &mut Tape) -> Result<NodeId, ExpressionError> {
    let mut parser = Parser::new(source, scope, tape, 0)?;
    let value = parser.sum().and_then(|value| parser.finish(value));
    // In `dx/dt = -x` or `x' = -x`, the first fault is only a symptom.
    value.or_else(|first| match source.split_once('=') {
        Some((left, right))
            if first.span.end <= left.len() && !right.starts_with('=') && is_left_side(left) =>
        {
            fault(left.len()..left.len() + 1, ONLY_RIGHT_SIDE.to_owned())
        }
        _ => Err(first),
    })
}

/// Whether an `=` after this text would be neither part of a comparison nor inside brackets.
fn is_left_side(text: &str) -> bool {
    !text.ends_with(['<', '>', '!', '~']) && text.matches('(').count() == text.matches(')').count()
}

/// The name that a term such as `flow = a*x` defines, and the byte at which its expression starts.
pub fn term_head(source: &str) -> Result<(&str, usize), ExpressionError> {
    let name = token_at(source, 0);
    let sign = token_at(source, name.span.end);
    match (name.kind, &source[sign.span.clone()]) {
        (Kind::Name, "=") => Ok((&source[name.span], sign.span.end)),
        (Kind::Name, _) => fault(sign.span, "a term is written `name = expression`".to_owned()),
        _ => fault(name.span, "a term is written `name = expression`".to_owned()),
    }
}

/// Adds the expression of a term to `tape`, and returns its node.
pub fn parse_term(source: &str, scope: &Scope, tape: &mut Tape) -> Result<NodeId, ExpressionError> {
    let mut parser = Parser::new(source, scope, tape, term_head(source)?.1)?;
    let value = parser.sum()?;
    parser.finish(value)
}

/// Adds a fact such as `0 <= level <= 10` to `tape`, and returns its comparisons.
pub fn parse_fact(source: &str, scope: &Scope, tape: &mut Tape) -> Result<Vec<Relation>, ExpressionError> {
    let mut parser = Parser::new(source, scope, tape, 0)?;
    let chain = parser.comparisons("a comparison such as `>= 0`")?;
    if chain.iter().any(|relation| relation.comparison == Comparison::Unequal) {
        return fault(0..source.len(), "`!=` bounds nothing; a fact uses `<=`, `>=` or `=`".to_owned());
    }
    parser.finish(chain)
}

/// One comparison of two nodes.
#[derive(Clone, Copy, Debug)]
pub struct Relation {
    pub left: NodeId,
    pub comparison: Comparison,
    pub right: NodeId,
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

impl<'a> Parser<'a> {
    fn new(
        source: &'a str,
        scope: &'a Scope,
        tape: &'a mut Tape,
        from: usize,
    ) -> Result<Self, ExpressionError> {
        if source.len() > MOST_LENGTH {
            return fault(0..0, format!("the expression is longer than the limit of {MOST_LENGTH} bytes"));
        }
        match token_at(source, from) {
            Token { kind: Kind::End, .. } => fault(from..from, "the expression is empty".to_owned()),
            token => Ok(Self { source, scope, tape, token, previous: 0..0, depth: 0 }),
        }
    }

    fn finish<T>(self, value: T) -> Result<T, ExpressionError> {
        if self.token.kind == Kind::End { Ok(value) } else { self.unexpected("an operator") }
    }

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
        let follows_operand = !before.is_empty()
            && matches!(
                token_at(before, 0).kind,
                Kind::Sign(')') | Kind::Name | Kind::Number(_) | Kind::Superscript(_)
            );
        let message = match self.token.kind {
            _ if follows_operand && ["&", "|", "and", "or"].contains(&here) => {
                "conditions cannot be joined; nest one `if` in another, or write one fact for each".to_owned()
            }
            _ if follows_operand && here == "in" => "write a range as `0 <= x <= 1`".to_owned(),
            Kind::Sign('(') if self.source[self.token.span.start..].starts_with("(t)") && follows_operand => {
                format!("write `{0}` alone for its present value, or `{0}*t` for a product", excerpt(before))
            }
            Kind::Number(_) | Kind::Name | Kind::Sign('(') if follows_operand => {
                format!("an operator is missing; write `{}*{}` for a product", excerpt(before), excerpt(here))
            }
            Kind::Unknown if here == "√" => "write a square root as `sqrt(…)`".to_owned(),
            Kind::Unknown if here == "%" && follows_operand => {
                "write a remainder as `mod(a, b)`, and a percentage as a fraction".to_owned()
            }
            Kind::Unknown if here == "|" => "write an absolute value as `abs(…)`".to_owned(),
            Kind::Sign(',') if self.depth == 0 => "unexpected `,`; write decimals with a point".to_owned(),
            Kind::Sign(')') if self.depth == 0 => format!("this `{here}` closes no bracket"),
            Kind::Compare(_) if here == "=" => ONLY_RIGHT_SIDE.to_owned(),
            Kind::Compare(_) if follows_operand => {
                format!("unexpected `{here}`; a comparison goes in `if(a {here} b, x, y)`, or in a fact")
            }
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
            let node = self.tape.with_limits_at_zero(operator, left, right);
            left = self.checked(node, start)?;
        }
        Ok(left)
    }

    /// A chain of one or more comparisons.
    fn comparisons(&mut self, expected: &str) -> Result<Vec<Relation>, ExpressionError> {
        let (mut left, mut chain) = (self.sum()?, Vec::new());
        while let Kind::Compare(comparison) = self.token.kind {
            if chain.len() == MOST_COMPARISONS {
                let message = format!("the chain is longer than the limit of {MOST_COMPARISONS} comparisons");
                return fault(self.token.span.clone(), message);
            }
            self.advance();
            let right = self.sum()?;
            chain.push(Relation { left, comparison, right });
            left = right;
        }
        if chain.is_empty() { self.unexpected(expected) } else { Ok(chain) }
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
            self.power()?
        };
        self.depth -= 1;
        self.checked(node, start)
    }

    fn power(&mut self) -> Parsed {
        let Range { start, end } = self.token.span.clone();
        let is_raised = token_at(self.source, end).kind == Kind::Sign('^');
        if is_raised && self.scope.is_eulers_number(&self.source[start..end]) {
            self.advance();
            self.advance();
            let exponent = self.signed()?;
            return Ok(self.tape.unary(Unary::Exp, exponent));
        }
        let base = self.operand()?;
        self.checked(base, start)?;
        let exponent = match self.token.kind {
            Kind::Superscript(value) => {
                self.advance();
                self.tape.number(value)
            }
            Kind::Sign('^') => {
                self.advance();
                self.signed()?
            }
            _ => return Ok(base),
        };
        Ok(self.tape.binary(Binary::Power, base, exponent))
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
        let first = &self.source[opening.clone()];
        let closing = match first {
            "[" => "]",
            "{" => "}",
            _ => ")",
        };
        match self.token.kind {
            Kind::End => fault(opening, format!("this `{first}` is never closed")),
            _ if self.source[self.token.span.clone()] == *closing => {
                self.advance();
                Ok(())
            }
            _ => self.unexpected(&format!("an operator or `{closing}`")),
        }
    }

    fn name(&mut self, span: Range<usize>) -> Parsed {
        let is_called = self.token.kind == Kind::Sign('(');
        match self.scope.meaning(&self.source[span.clone()], is_called) {
            Ok(Meaning::Leaf(leaf)) => Ok(self.tape.leaf(leaf)),
            Ok(Meaning::Term(node)) => Ok(node),
            Ok(Meaning::Function(callee)) => self.call(callee, span),
            Err(message) => fault(span, message),
        }
    }

    fn call(&mut self, callee: Callee, span: Range<usize>) -> Parsed {
        let name = &self.source[span.clone()];
        let opening = self.token.span.clone();
        if !self.accept('(') {
            return fault(span, format!("`{name}` is a function; write `{name}(…)`"));
        }
        let (mut condition, mut arguments) = (Vec::new(), Vec::new());
        match callee {
            Callee::If => condition = self.comparisons("a comparison such as `< 0`")?,
            _ => arguments.push(self.sum()?),
        }
        while self.accept(',') {
            arguments.push(self.sum()?);
        }
        self.close(opening)?;
        match (callee, &arguments[..]) {
            (Callee::One(operation), &[x]) => Ok(self.tape.unary(operation, x)),
            (Callee::Two(operation), &[x, y]) => Ok(self.tape.binary(operation, x, y)),
            (Callee::Clamp, &[x, lowest, highest]) => {
                let raised = self.tape.binary(Binary::Max, x, lowest);
                Ok(self.tape.binary(Binary::Min, raised, highest))
            }
            (Callee::If, &[yes, no]) => {
                Ok(condition.into_iter().rfold(yes, |yes, relation| choose(self.tape, relation, yes, no)))
            }
            (Callee::At(first), &[x, time]) => {
                let is_nested = self
                    .tape
                    .leaves_under(x)
                    .iter()
                    .any(|leaf| matches!(leaf, Leaf::Unknown(j) if *j >= first));
                match self.tape.constant(time) {
                    _ if is_nested => fault(span, "one `at` cannot stand inside another".to_owned()),
                    Some(time) => Ok(self.tape.probe(x, time, first)),
                    None => {
                        fault(span, "the time in `at(x, time)` must be a number or a constant".to_owned())
                    }
                }
            }
            (Callee::One(Unary::Ln), [_, _]) => {
                fault(span, format!("`{name}` takes one argument; for another base, write `ln(x)/ln(base)`"))
            }
            _ => {
                let given = arguments.len() + usize::from(!condition.is_empty());
                fault(span, format!("`{name}` takes {}, not {given}", count(callee.arity(), "argument")))
            }
        }
    }
}

/// `yes` where a relation holds and `no` elsewhere, by the sign of one difference.
fn choose(
    tape: &mut Tape,
    Relation { left, comparison, right }: Relation,
    yes: NodeId,
    no: NodeId,
) -> NodeId {
    use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    let test = match comparison {
        AtLeast | Less => tape.binary(Binary::Subtract, left, right),
        AtMost | Greater => tape.binary(Binary::Subtract, right, left),
        Equal | Unequal => {
            let difference = tape.binary(Binary::Subtract, left, right);
            let distance = tape.unary(Unary::Abs, difference);
            tape.unary(Unary::Negate, distance)
        }
    };
    tape.select(test, if matches!(comparison, AtLeast | AtMost | Equal) { [yes, no] } else { [no, yes] })
}
