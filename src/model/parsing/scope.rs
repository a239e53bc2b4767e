//! What the names in an expression mean.

use std::collections::BTreeMap;

use crate::model::operations::{Binary, Order, Unary};
use crate::model::tape::{Leaf, NodeId};
use crate::text::{excerpt, suggestion};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    One(Unary),
    Two(Binary),
    Clamp,
    If,
    /// `at(x, time)`, whose values are the unknowns from this number on.
    At(usize),
}

impl Callee {
    pub fn arity(self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Two(_) | Self::At(_) => 2,
            Self::Clamp | Self::If => 3,
        }
    }
}

/// No scenario can declare these names.
const RESERVED_FUNCTIONS: [(&str, Callee); 14] = [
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

/// Saved scenarios may use these names for something else, so a declared name wins. A new
/// function goes here.
const OTHER_FUNCTIONS: [(&str, Callee); 22] = [
    ("asinh", Callee::One(Unary::Asinh)),
    ("acosh", Callee::One(Unary::Acosh)),
    ("atanh", Callee::One(Unary::Atanh)),
    ("expm1", Callee::One(Unary::Expm1)),
    ("exprel", Callee::One(Unary::Exprel)),
    ("log1p", Callee::One(Unary::Log1p)),
    ("erf", Callee::One(Unary::Erf)),
    ("erfc", Callee::One(Unary::Erfc)),
    ("floor", Callee::One(Unary::Floor)),
    ("ceil", Callee::One(Unary::Ceil)),
    ("mod", Callee::Two(Binary::Mod)),
    ("asin", Callee::One(Unary::Asin)),
    ("acos", Callee::One(Unary::Acos)),
    ("sinh", Callee::One(Unary::Sinh)),
    ("cosh", Callee::One(Unary::Cosh)),
    ("log2", Callee::One(Unary::Log2)),
    ("log10", Callee::One(Unary::Log10)),
    ("atan2", Callee::Two(Binary::Atan2)),
    ("hypot", Callee::Two(Binary::Hypot)),
    ("pow", Callee::Two(Binary::Power)),
    ("clamp", Callee::Clamp),
    ("if", Callee::If),
];

/// Other names for the same functions. A name that is merely similar, as `asinh` is to `asin`, is
/// often another function, so it earns no suggestion.
const SYNONYMS: [(&str, &str); 31] = [
    ("arcsinh", "asinh"),
    ("arccosh", "acosh"),
    ("arctanh", "atanh"),
    ("arsinh", "asinh"),
    ("arcosh", "acosh"),
    ("artanh", "atanh"),
    ("ceiling", "ceil"),
    ("sine", "sin"),
    ("cosine", "cos"),
    ("tangent", "tan"),
    ("tg", "tan"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arctg", "atan"),
    ("arctan2", "atan2"),
    ("loge", "ln"),
    ("lg", "log10"),
    ("fabs", "abs"),
    ("absolute", "abs"),
    ("sgn", "sign"),
    ("signum", "sign"),
    ("heaviside", "step"),
    ("minimum", "min"),
    ("maximum", "max"),
    ("fmin", "min"),
    ("fmax", "max"),
    ("power", "pow"),
    ("clip", "clamp"),
    ("ifelse", "if"),
    ("where", "if"),
];

fn functions() -> impl Iterator<Item = (&'static str, Callee)> {
    RESERVED_FUNCTIONS.into_iter().chain(OTHER_FUNCTIONS)
}

/// In alphabetical order.
pub fn function_names() -> Vec<&'static str> {
    let mut names: Vec<&str> = functions().map(|(name, _)| name).collect();
    names.sort_unstable();
    names
}

/// The functions that an unknown name may be another spelling of: by its case, a synonym, or two
/// letters in the wrong order.
pub fn same_functions(name: &str) -> Vec<&'static str> {
    let name = excerpt(name).to_lowercase();
    let is_transposed =
        |known: &str| strsim::osa_distance(&name, known) == 1 && strsim::hamming(&name, known) == Ok(2);
    let synonym = SYNONYMS.iter().find(|(other, _)| *other == name).map(|(_, known)| *known);
    let alike = || functions().map(|(known, _)| known).find(|known| *known == name || is_transposed(known));
    match synonym.or_else(alike) {
        // A spreadsheet's `LOG` has the base 10, and that of Fortran or Mathematica is natural.
        Some("log") => vec!["log10", "ln"],
        other => other.into_iter().collect(),
    }
}

fn is_noise(name: &str) -> bool {
    let number = name.strip_prefix(['w', 'v']).unwrap_or_default();
    number.starts_with(|c| ('1'..='9').contains(&c)) && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether expressions give `name` a meaning that no scenario can replace.
pub fn is_reserved(name: &str) -> bool {
    name == "pi" || is_noise(name) || RESERVED_FUNCTIONS.iter().any(|(known, _)| *known == name)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Leaf(Leaf),
    /// A node of the tape that the expression goes on.
    Term(NodeId),
    Function(Callee),
}

impl Meaning {
    /// The function `at`, in a system of this many states and parameters.
    pub fn at(dimension: usize) -> Self {
        Self::Function(Callee::At(dimension))
    }

    /// The function that reads the tape's table of this number.
    pub fn table(index: u16) -> Self {
        Self::Function(Callee::One(Unary::Table(index, Order::Value)))
    }
}

/// The names that an expression may use, beside the functions and `pi`.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub names: BTreeMap<String, Meaning>,
    /// Names that mean something elsewhere, and why they cannot be used here.
    pub barred: BTreeMap<String, String>,
    /// Says which noises exist here, for the message about one that does not.
    pub noise_hint: String,
}

impl Scope {
    /// Gives names their leaves, in the place of whatever they meant.
    pub fn declare<'a>(&mut self, leaves: impl IntoIterator<Item = (&'a str, Leaf)>) {
        self.names.extend(leaves.into_iter().map(|(name, leaf)| (name.to_owned(), Meaning::Leaf(leaf))));
    }

    /// Whether this base of a power is the `e` of `e^x`. Alone, an `e` is more likely undeclared.
    pub fn is_eulers_number(&self, name: &str) -> bool {
        matches!(name, "e" | "ℯ") && !self.names.contains_key(name) && !self.barred.contains_key(name)
    }

    /// What a name stands for, or the message that it stands for nothing.
    pub fn meaning(&self, name: &str, is_called: bool) -> Result<Meaning, String> {
        if let Some(meaning) = self.names.get(name) {
            return Ok(*meaning);
        }
        if let Some(reason) = self.barred.get(name) {
            return Err(reason.clone());
        }
        match functions().find(|(known, _)| *known == name) {
            Some((_, callee)) => Ok(Meaning::Function(callee)),
            None if matches!(name, "pi" | "π") => Ok(Meaning::Leaf(Leaf::constant(std::f64::consts::PI))),
            None => Err(self.unknown(name, is_called)),
        }
    }

    #[cold]
    fn unknown(&self, name: &str, is_called: bool) -> String {
        let shown = excerpt(name);
        let own =
            self.names.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Function(_)) == is_called);
        let hint = suggestion(name, own.map(|(name, _)| name.as_str()));
        match same_functions(name)[..] {
            _ if is_noise(name) && !is_called => format!("unknown name `{shown}`; {}", self.noise_hint),
            _ if name == "at" && is_called => {
                "`at(x, time)` can be used only in a derived quantity".to_owned()
            }
            _ if !is_called => format!("unknown name `{shown}`{hint}"),
            [known] => format!("unknown function `{shown}`; did you mean `{known}`?"),
            [decimal, natural] => format!(
                "unknown function `{shown}`; write `{decimal}` for the base 10, as in a spreadsheet, or \
                    `{natural}` for the natural logarithm"
            ),
            _ if !hint.is_empty() => format!("unknown function `{shown}`{hint}"),
            _ => {
                format!("unknown function `{shown}`; the functions are {}", function_names().join(", "))
            }
        }
    }
}
