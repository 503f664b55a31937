//! `fit`: values that were drawn from a distribution give it back.

use std::fs;

use elastic_time::experiment::{Fits, fit};
use elastic_time::{Random, TableSource};

use crate::support::command::{self, text};

type Draw = fn(&mut Random) -> f64;

fn table(count: usize, seed: u64, draw: Draw) -> String {
    let random = &mut Random::new(seed, 0);
    (0..count).fold("id,Service time\n".to_owned(), |text, id| {
        text + &format!("n{id},{}\n", draw(random))
    })
}

fn fits(text: String) -> Fits {
    let mut source = TableSource::default();
    source.text = Some(text);
    fit(&source, None).unwrap()
}

#[test]
fn each_draw_is_recognised_with_its_arguments() {
    let cases: [(&str, &[f64], Draw); 14] = [
        ("exponential", &[4e-6], |it| it.exponential(4e-6)),
        ("normal", &[1e6, 3.0], |it| it.normal(1e6, 3.0)),
        ("lognormal", &[20.0, 15.0], |it| it.lognormal(20.0, 15.0)),
        ("gamma", &[3.0, 5.0], |it| it.gamma(3.0, 5.0)),
        ("weibull", &[2.2, 100.0], |it| it.weibull(2.2, 100.0)),
        ("between", &[-2.0, 9.0], |it| it.between(-2.0, 9.0)),
        ("triangular", &[2.0, 4.0, 12.0], |it| it.triangular(2.0, 4.0, 12.0)),
        ("pareto", &[1.5, 10.0], |it| it.pareto(1.5, 10.0)),
        ("beta", &[2.0, 1.3], |it| it.beta(2.0, 1.3)),
        ("poisson", &[3.5], |it| it.poisson(3.5) as f64),
        ("geometric", &[0.3], |it| it.geometric(0.3) as f64),
        ("binomial", &[12.0, 0.7], |it| it.binomial(12, 0.7) as f64),
        // Whole minutes, a sixth of which are 0.
        ("exponential", &[3.0], |it| it.exponential(3.0).round()),
        ("lognormal", &[8.0, 6.0], |it| it.lognormal(8.0, 6.0).round()),
    ];
    for (name, arguments, draw) in cases {
        let found = fits(table(4000, 1, draw));
        // So far from 0, a lognormal is as good as a normal.
        let best =
            found.fits.iter().find(|it| arguments[0] < 1e6 || it.name != "lognormal").unwrap();
        assert_eq!((best.name, &found.notes), (name, &Vec::new()), "{}", best.line);
        let is_near = |(found, truth): (&f64, &f64)| (found / truth - 1.0).abs() < 0.07;
        assert!(best.arguments.iter().zip(arguments).all(is_near), "{}", best.line);
        assert!(found.fits.last().unwrap().p_value < Some(0.01));
    }
}

#[test]
fn the_test_rejects_a_true_fit_as_seldom_as_it_says_and_a_mixture_always() {
    let p = |seed| {
        fits(table(100, seed, |it| it.exponential(2.0)))
            .fits
            .iter()
            .find(|it| it.name == "exponential")
            .unwrap()
            .p_value
    };
    assert!((1..=10).contains(&(0..100).filter(|&seed| p(seed) < Some(0.05)).count()));
    let mixed = fits(table(500, 1, |it| {
        if it.chance(0.5) { it.normal(5.0, 1.0) } else { it.normal(20.0, 1.0) }
    }));
    assert!(mixed.notes[0].contains("lp.empirical"));
}

#[test]
fn the_command_gives_lines_to_paste_and_a_plot() {
    let folder = tempfile::tempdir().unwrap();
    let call = |line| command::call(folder.path(), line);
    fs::write(
        folder.path().join("t.csv"),
        table(300, 1, |it| it.lognormal(20.0, 15.0)).replace("Service", "<b>") + "x,n/a\n",
    )
    .unwrap();
    let output = call("fit t.csv --svg t.svg");
    assert!(
        text(&output.stdout).contains("lp.lognormal(")
            && text(&output.stderr).contains("1 of 301 rows")
    );
    let svg = fs::read_to_string(folder.path().join("t.svg")).unwrap();
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|it| it.text().is_some_and(|it| it.trim() == "<b> time"))
    );
    assert_eq!(command::json(call("fit t.csv --json"))["fits"][0]["name"], "lognormal");
    for (line, expected) in [
        ("fit t.csv --column wait", "no column \"wait\""),
        ("fit t.csv --column id", "line 2"),
        ("fit t.csv --svg t.csv", "overwrite"),
    ] {
        let output = call(line);
        assert!(
            output.status.code() == Some(2) && text(&output.stderr).contains(expected),
            "{line}"
        );
    }
}
