//! The draws of `lp`. Their distributions are tested where they are written.

use model::Random;

use crate::{log_of, run};

fn starting(body: &str) -> String {
    format!("export function start(lp) {{\n{body}\n}}")
}

#[test]
fn a_script_draws_what_a_rust_model_does() {
    let calls = "lp.between(1, 2), lp.triangular(1, 2, 4), lp.lognormal(3, 1), lp.gamma(2, 3), \
        lp.weibull(2, 3), lp.beta(2, 3), lp.pareto(2, 3), lp.poisson(40), lp.binomial(50, 0.3), \
        lp.geometric(0.1), lp.pick([1, 2, 3], [1, 0, 5]), lp.pick([4, 5, 6]), lp.empirical([7, 8, 9])";
    let it = &mut Random::new(1, 0);
    let expected = [
        it.between(1.0, 2.0),
        it.triangular(1.0, 2.0, 4.0),
        it.lognormal(3.0, 1.0),
        it.gamma(2.0, 3.0),
        it.weibull(2.0, 3.0),
        it.beta(2.0, 3.0),
        it.pareto(2.0, 3.0),
        it.poisson(40.0) as f64,
        it.binomial(50, 0.3) as f64,
        it.geometric(0.1) as f64,
        *it.pick(&[1.0, 2.0, 3.0], &[1.0, 0.0, 5.0]),
        it.empirical(&[4.0, 5.0, 6.0]),
        it.empirical(&[7.0, 8.0, 9.0]),
    ];
    let expected = expected.map(|number| number.to_string()).join(" ");
    assert_eq!(log_of(&starting(&format!("lp.log({calls});"))), [format!("0 {expected}")]);
}

#[test]
fn arguments_that_give_no_distribution_are_named_at_their_line() {
    for (call, expected) in [
        ("between(5, 1)", "low ≤ high, and has 5, 1"),
        ("between(0, Infinity)", "low ≤ high"),
        ("triangular(1, 5, 3)", "low ≤ mode ≤ high"),
        ("triangular(1, 5)", "and has 1, 5, undefined"),
        ("lognormal(-0.5, 1)", "the mean of the value itself"),
        ("gamma(0, 1)", "two numbers above 0"),
        ("weibull('2', 1)", "and has a string, 1"),
        ("poisson(NaN)", "a mean from 0"),
        ("binomial(2.5, 0.5)", "a whole number"),
        ("geometric(30)", "up to 1"),
        ("pick([])", "an empty array"),
        ("pick(['a', 'b'], [1])", "each of its 2 items"),
        ("pick(['a', 'b'], undefined)", "each of its 2 items"),
        ("pick(['a', 'b'], [0, 0])", "one is above 0"),
        ("pick('a', 'b', 'c')", "put the items in an array"),
        ("empirical(['3'])", "a string in it"),
    ] {
        let text = format!("export const lps = 1; {}", starting(&format!("lp.{call};")));
        let error = run(&text).expect_err(call).to_string();
        assert!(error.contains("line 2") && error.contains(expected), "{call}: {error}");
    }
}
