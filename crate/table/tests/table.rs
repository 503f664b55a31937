//! Figures, text, CSV, and the layout of a model's results.

use elastic_time_table::results::of_model;
use elastic_time_table::{Cell, Column, Table, csv, text};
use serde_json::{Value, json};

#[test]
fn figures_are_worded_as_on_the_page() {
    let cases: Value = serde_json::from_str(include_str!("figures.json")).unwrap();
    let check = |name: &str, word: fn(f64) -> String| {
        for case in cases[name].as_array().unwrap() {
            assert_eq!(word(case[0].as_f64().unwrap()), case[1], "{name} {case}");
        }
    };
    check("number", text::number);
    check("seconds", text::seconds);
    check("bytes", |bytes| text::bytes(bytes as u64));
    check("percent", text::percent);
    assert_eq!(text::number(f64::NEG_INFINITY), "-Infinity");
}

#[test]
fn a_mean_has_the_digits_that_its_margin_needs() {
    for (mean, margin, expected) in [
        (-4.2149, 0.963, "-4.21 ± 0.96"),
        (123.456, 0.0412, "123.46 ± 0.041"),
        (54321.9, 1234.0, "54,322 ± 1,200"),
        (0.0, 0.5, "0 ± 0.5"),
        (0.3, 1e-17, "0.3"),
        (0.0, 0.0, "0"),
    ] {
        assert_eq!(text::estimate(mean, margin), expected);
    }
}

#[test]
fn in_csv_text_stays_text_and_numbers_keep_their_digits() {
    let values = json!(["=1+1", " @x", "a;-b", -2.0, 1e-7, {"a": 1}, null, u64::MAX]);
    assert_eq!(
        csv::line(values.as_array().unwrap().iter().map(Cell::from)),
        "'=1+1,' @x,\"a;'-b\",-2,1e-7,\"{\"\"a\"\":1}\",,18446744073709551615\n"
    );
}

#[test]
fn wide_letters_align_and_infinity_sorts_as_a_number() {
    let table = Table::new("t", "T")
        .with(Column::new("city", ["東京", "a\nb", "Oslo"]))
        .with(Column::new("unused", [Cell::Empty]))
        .with(Column::new("wait", [2.0, f64::NAN, f64::INFINITY]));
    assert_eq!(
        table.select(&table.order(Some("wait"))).to_string(),
        "City      Wait\nOslo  Infinity\n東京         2\na b          –\n"
    );
}

#[test]
fn a_line_never_breaks_before_a_percent_sign() {
    let long = "x".repeat(85);
    assert_eq!(text::wrapped(&format!("{long} 12 % more"), "  "), format!("{long}\n  12 % more"));
}

#[test]
fn any_results_become_tables_whose_csv_names_every_value() {
    let results = json!({
        "served": 3, "day": [1, 2], "ill": [5, null], "none": [],
        "north": { "wait": 1.5, "queue": [4] },
        "desks": { "a": { "busy": 1 }, "b": { "idle": 2 } },
        "pairs": [[1, 2], [3]],
    });
    let tables = of_model("script", &results);
    let found: Vec<_> = tables.iter().map(|table| (&*table.title, table.to_csv())).collect();
    let expected = [
        ("Results", "result,value\nserved,3\n"),
        ("Day, Ill", "index,day,ill\n0,1,5\n1,2,\n"),
        ("North", "result,value\nnorth.wait,1.5\n"),
        ("North: queue", "index,north.queue\n0,4\n"),
        ("Desks", "desks,busy,idle\na,1,\nb,,2\n"),
        ("Pairs", "pairs,[0],[1]\n0,1,2\n1,3,\n"),
    ];
    assert_eq!(found, expected.map(|(title, csv)| (title, csv.to_owned())));
    assert_eq!(of_model("script", &json!(7))[0].to_csv(), "result,value\nvalue,7\n");
    assert!(of_model("phold", &Value::Null).is_empty());
}
