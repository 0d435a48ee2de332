use fibercut_base::error::Result;
use fibercut_model::{ElementId, Requirement};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{expression, requires};

const IDS: [&str; 6] = ["a", "hub-north#2", "atleast", "St. Paul", "o'clock", "(x|y)"];

fn evaluate(text: &str) -> Result<f64> {
    expression::evaluate(text, &expression::SumWork::default(), &mut |name| Ok(name.len() as f64))
}

fn parse(text: &str) -> Result<Requirement> {
    requires::parse(text, &mut |id| {
        Ok(ElementId::new(IDS.iter().position(|&known| known == id).unwrap_or(99)))
    })
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2 ** -1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1.0),
        ("1e-3*abc+2E+1", 20.003),
        ("50% * .5", 0.25),
        ("choose(52, 5) + choose(2, 3)", 2_598_960.0),
        ("max(1, sqrt(16), min(9, 3)) + log10(100) + ln(exp(0))", 6.0),
        ("floor(1.5) + ceil(1.5) + round(1.5) + abs(-1)", 6.0),
    ] {
        assert_eq!(evaluate(text).unwrap(), expected, "{text}");
    }
    for text in ["", "1 +", "2 u", "1..2", "sin(1)", "sqrt(1, 2)", "(1", "1)", "1e"] {
        assert!(evaluate(text).is_err(), "{text}");
    }
}

#[test]
fn depth_is_limited_and_length_is_not() {
    for opening in ["(", "-", "2^", "abs("] {
        assert!(
            evaluate(&opening.repeat(100_000)).unwrap_err().to_string().contains("limit of 100")
        );
    }
    for opening in ["(", "atleast(1,"] {
        assert!(parse(&opening.repeat(100_000)).unwrap_err().to_string().contains("limit of 100"));
    }
    assert_eq!(evaluate(&format!("{}1", "1 + ".repeat(100_000))).unwrap(), 100_001.0);
    assert!(parse(&format!("{}a", "a & ".repeat(100_000))).is_ok());
}

/// An expression with no more brackets than it needs, how tightly it binds, and its value.
fn arithmetic() -> impl Strategy<Value = (String, u8, f64)> {
    let number = (1e-9..1e3f64).prop_map(|value| (format!("{value:e}"), 3, value));
    let name = "[a-z_][a-z0-9_]{0,5}".prop_map(|name| (name.clone(), 3, name.len() as f64));
    prop_oneof![number, name].prop_recursive(6, 40, 2, |inner| {
        (inner.clone(), 0..5usize, inner).prop_map(|(left, operator, right)| {
            let (a, b) = (left.2, right.2);
            let (sign, binding, value) = [
                ("+", 0, a + b),
                (" - ", 0, a - b),
                (" * ", 1, a * b),
                ("/", 1, a / b),
                ("^", 2, a.powf(b)),
            ][operator];
            let side = |(text, own, _): (String, u8, f64), yields: bool| {
                if own < binding + u8::from(yields) { format!("({text})") } else { text }
            };
            (side(left, sign == "^") + sign + &side(right, sign != "^"), binding, value)
        })
    })
}

fn requirement() -> impl Strategy<Value = Requirement> {
    let element = (0..IDS.len()).prop_map(|at| Requirement::Element(ElementId::new(at)));
    element.prop_recursive(5, 40, 4, |inner| {
        (prop::collection::vec(inner, 2..5), 0..4usize).prop_map(|(needs, sort)| match sort {
            0 => Requirement::All(needs),
            3 => Requirement::Any(needs),
            needed => Requirement::AtLeast(needed, needs),
        })
    })
}

fn written(requirement: &Requirement) -> String {
    let joined = |needs: &[Requirement], sign: &str| {
        let operand = |need: &Requirement| match (need, sign) {
            (Requirement::Any(_), "|" | " & ") | (Requirement::All(_), " & ") => {
                format!("({})", written(need))
            }
            _ => written(need),
        };
        needs.iter().map(operand).collect::<Vec<_>>().join(sign)
    };
    match requirement {
        Requirement::Element(id) if id.index() < 3 => IDS[id.index()].into(),
        Requirement::Element(id) => format!("'{}'", IDS[id.index()].replace('\'', "''")),
        Requirement::All(needs) => joined(needs, " & "),
        Requirement::Any(needs) => joined(needs, "|"),
        Requirement::AtLeast(needed, needs) => format!("atleast({needed}, {})", joined(needs, ",")),
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn arithmetic_makes_the_round_trip((text, _, expected) in arithmetic()) {
        let found = evaluate(&text).unwrap();
        prop_assert!(found == expected || found.is_nan() && expected.is_nan(), "{text}");
    }

    #[test]
    fn requirements_make_the_round_trip(requirement in requirement()) {
        prop_assert_eq!(parse(&written(&requirement)).unwrap(), requirement);
    }

    #[test]
    fn damaged_text_gets_a_value_or_a_cure(
        text in prop_oneof![arithmetic().prop_map(|made| made.0), requirement().prop_map(|made| written(&made))],
        stray in "[-()'&|,.e%^* é٣]|\\PC",
    ) {
        for (at, letter) in text.char_indices() {
            let mutated = [&text[..at], &stray, &text[at + letter.len_utf8()..]].concat();
            for damaged in [&text[..at], &mutated] {
                for error in [evaluate(damaged).err(), parse(damaged).err()].into_iter().flatten() {
                    prop_assert!(error.to_string().contains("help: "));
                }
            }
        }
    }
}
