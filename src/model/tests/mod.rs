mod evaluators;
mod poles;

use proptest::prelude::*;

use super::*;
use crate::interval::Interval;
use crate::testing::seeded;

/// A function of `x` and `θ`, which knows `k` and the table `zigzag`.
fn compile(source: &str) -> Result<Function, ExpressionError> {
    let mut scope = Scope { noise_hint: "no noise".to_owned(), ..Scope::default() };
    scope.declare([("x", Leaf::Unknown(0)), ("θ", Leaf::Unknown(1)), ("k", Leaf::Known(0))]);
    scope.names.insert("zigzag".to_owned(), Meaning::table(0));
    let mut tape =
        Tape::with_tables(vec![Table::new(&[-2.0, 0.0, 0.1, 1.0, 2.5], &[1.0, -1.0, 3.0, 3.0, 0.5])]);
    let node = parse(source, &scope, &mut tape)?;
    Ok(Function::new(&tape, &[node], 2))
}

#[test]
fn the_contractor_inverts_what_it_can() {
    for (source, value, expected) in [
        ("sin(x)", 0.5, 0.5_f64.asin()),
        ("x^3 + 1", 1.125, 0.5),
        ("exp(2*x)", 2.0, 2_f64.ln() / 2.0),
        ("1/x", 4.0, 0.25),
    ] {
        let side = compile(source)
            .unwrap()
            .contract(&[Interval::new(0.1, 1.5); 2], &[0.0], &[Some(Interval::point(value))])
            .unwrap()[0];
        assert!(side.width() < 1e-12 && (side.midpoint() - expected).abs() < 1e-12, "{source}: {side:?}");
    }
    assert_eq!(
        compile("x^2").unwrap().contract(&[Interval::UNIT; 2], &[0.0], &[Some(Interval::point(-1.0))]),
        None
    );
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (source, expected) in [
        ("-x^2", -9.0),
        ("2^-1", 0.5),
        ("2^3^2", 512.0),
        ("12/x/2", 2.0),
        ("1 - x - 1", -3.0),
        ("2·x − 1e-1", 5.9),
        ("--x", 3.0),
        ("x.*x./2.^x – [x + {1}]", -2.875),
        ("-x² + 4⁻¹ + x¹⁰", 59_040.25),
        ("np.exp(0) + scipy.special.erf(0) + π - math.pi", 1.0 + std::f64::consts::PI - std::f64::consts::PI),
        ("e^(x - 3) + e**-θ", 2.0),
        ("mod(-x, 2) + mod(x, -2) + floor(-x/2) + ceil(x/2)", 0.0),
        ("if(x < 3, 1, 2) + if(x <= 3, 10, 20) + if(x == 3, 100, 200) + if(x != 3, 1e3, 2e3)", 2112.0),
        ("if(1 < x < 2, 1, 0) + if(2 < x < 4, 10, 0)", 10.0),
        ("clamp(x, 0, 2) + pow(x, 2) + hypot(x, 4) + log2(8) + log10(100)", 21.0),
        ("zigzag(x) + zigzag(-x) + zigzag(x/6)", 4.5),
    ] {
        assert_eq!(compile(source).unwrap().evaluate(&[3.0, 0.0], &[0.0]), [expected], "{source}");
    }
}

#[test]
fn a_zero_in_the_data_gives_the_limit() {
    let (point, sides) = ([2.0, 0.5], [Interval::new(1.9, 2.1), Interval::new(0.4, 0.6)]);
    for (source, limit) in [
        ("1 + x/(1 + (θ/k)^x)", 1.0),
        ("x/(1 + 1/(θ*k))", 0.0),
        ("x/(1 + exp(1/(-θ*k)))", 2.0),
        ("x/(1 + 10^((θ - log10(k))*x))", 0.0),
        ("x/(1 + (k/θ)^-x)", 0.0),
        ("x*exp(-θ/k) + x", 2.0),
        ("x + θ*k*ln(k)", 2.0),
        ("x*(1 - exp(-θ*k))/(θ*k)", 2.0),
        ("x*(1 - cos(k))/k^2", 1.0),
    ] {
        let function = compile(source).unwrap();
        let range = function.enclose_all(&point.map(Interval::point), &[0.0]).expect(source)[0];
        assert!(range.contains(limit) && range.width() < 1e-12, "{source}: {range:?}");
        assert!(function.evaluate(&point, &[0.0]) == [limit] && function.poles(&point, &[0.0]).is_empty());
        let kept = function.contract(&sides, &[0.0], &[Some(Interval::point(limit))]).expect(source);
        assert!(kept[0].contains(2.0) && kept[1].contains(0.5), "{source}: {kept:?}");
    }
    for source in ["x/k", "x + ln(k)", "k*(x/k)", "x*sqrt(k - 1)", "x/(θ*k)"] {
        let function = compile(source).unwrap();
        assert!(function.enclose_all(&sides, &[0.0]).is_none(), "{source}");
        assert!(function.may_have_poles() && function.poles(&point, &[0.0])[0].known == [0], "{source}");
    }
}

#[test]
fn affine_equations_are_recognised() {
    let is_affine = |source| compile(source).unwrap().is_affine();
    assert!(is_affine("-x + 7*θ - 1 + sin(k)*x/3") && !is_affine("x*θ") && !is_affine("abs(x)"));
}

#[test]
fn a_fault_points_at_its_place_and_names_its_cause() {
    let faults = [
        ("1 + 2x", "x", "write `2*x`"),
        ("x + sine(x)", "sine", "did you mean `sin`"),
        ("x + w1", "w1", "no noise"),
        ("(x + 1", "(", "never closed"),
        ("x + 1)", ")", "closes no bracket"),
        ("x * 1e999", "1e999", "not a finite number"),
        ("x/(1 - 1)", "x/(1 - 1)", "divides by zero"),
        ("0,5*x", ",", "decimals with a point"),
        ("max(x)", "max", "2 arguments"),
        ("x < 1", "<", "goes in `if(a < b, x, y)`"),
        ("if(x, 1, 2)", ",", "expected a comparison"),
        ("if(x < 1, 2)", "if", "3 arguments"),
        ("arctan2(x, 1)", "arctan2", "did you mean `atan2`"),
        ("gamma(x)", "gamma", "the functions are"),
        ("LOG(x)", "LOG", "`log10` for the base 10"),
        ("log(x, 2)", "log", "`ln(x)/ln(base)`"),
        ("[x + 1)", ")", "expected an operator or `]`"),
        ("√x", "√", "`sqrt(…)`"),
        ("e*x", "e", "unknown name"),
        ("θ +", "", "found the end"),
    ];
    for (source, place, cause) in faults {
        let error = compile(source).unwrap_err();
        assert!(source[error.span.clone()] == *place && error.message.contains(cause), "{source}: {error:?}");
    }
}

#[test]
fn an_undefined_equation_says_why() {
    let cause =
        |source| compile(source).unwrap().enclose(&[Interval::UNIT; 2], &[0.0]).remove(0).unwrap_err().cause;
    assert!(
        cause("1 + sqrt(x)").ends_with("square root of [-1, 1]")
            && cause("θ/x").ends_with("divides by [-1, 1]")
    );
    assert_eq!(cause("exp(1000 + x)"), "overflows");
}

#[test]
fn deep_nesting_works_up_to_the_limit_and_is_refused_beyond() {
    let nested = |depth: usize| compile(&format!("{}x{}", "-sin(".repeat(depth), ")".repeat(depth)));
    assert!(nested(240).is_ok());
    assert!(nested(20_000).unwrap_err().message.contains("limit of 500"));
    assert_eq!(compile(&vec!["x"; 20_000].join("+")).unwrap().evaluate(&[1.0, 0.0], &[0.0]), [20_000.0]);
}

#[test]
fn renaming_touches_only_whole_names() {
    assert_eq!(rename("e + 1e3*e2 - exp( e )", "e", "θ"), "θ + 1e3*e2 - exp( θ )");
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn any_text_gives_a_function_or_a_placed_fault(source in r"(x|θ|k|sin\(|max\(|sqrt\(|[0-9.e]{1,3}|[-+*/^(), ]|\*\*|·|\PC){0,14}") {
        match compile(&source) {
            Ok(function) => prop_assert_eq!(function.enclose(&[Interval::UNIT; 2], &[1.0]).len(), 1),
            Err(error) => prop_assert!(source.get(error.span).is_some()),
        }
        prop_assert_eq!(rename(&source, "x", "x"), source);
    }
}
