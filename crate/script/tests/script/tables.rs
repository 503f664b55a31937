//! Tables, as people save them.

use model::Result;
use serde_json::{Value, json};

use crate::run_with;

fn rows(declared: &str, table: Value) -> Result<Value> {
    let text = format!(
        "export const tables = {{ rates: {declared} }};
         export const lps = tables.rates.length;
         export function start() {{}}
         export const results = (states) => ({{ rows: tables.rates, lps: states.length }});"
    );
    let report = run_with(&text, json!({ "model": { "tables": { "rates": table } } }))?;
    assert_eq!(report.model["lps"], report.model["rows"].as_array().unwrap().len());
    Ok(report.model["rows"].clone())
}

const HOURLY: &str = "[{ hour: 0, rate: 2 }]";

#[test]
fn every_usual_way_to_save_a_table_gives_the_same_rows() {
    let expected = json!([{ "hour": 8, "rate": 1.5 }, { "hour": 9.5, "rate": 1200 }]);
    for text in [
        "hour,rate\n8,1.5\n9.5,1200\n",
        "\u{feff}Rate (per hour);Ward;Hour\r\n1,5;A;08:00\r\n1.200,0;B;09:30\r\n",
        "Arrivals in 2026\n\nHOUR\tRATE\t\tnote\n8\t1.5\t\t7\n\n9.5\t1,200.0\nTotal\t1201.5\n",
        "# exported\n\"hour\" \"rate\"\n\"1\" 8 1.5\n\"2\" 9.5 1200\n",
        "visit,hour,rate\n#1,480 min,$1.50\n#2,9:30:00,\"$1,200.00\"\n",
    ] {
        assert_eq!(rows(HOURLY, json!({ "text": text })).unwrap(), expected, "{text}");
    }
    let workbook = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/script/rates.xlsx");
    assert_eq!(rows(HOURLY, json!({ "file": workbook })).unwrap(), expected);
    let other = rows(HOURLY, json!({ "file": workbook, "sheet": "last year" })).unwrap();
    assert_eq!(other, json!([{ "hour": 1, "rate": 2 }]));
    let error = rows("[{ hour: 0 }]", json!({ "file": workbook, "sheet": "none" })).unwrap_err();
    assert_eq!(error.field(), Some("model.tables.rates.sheet"));
}

#[test]
fn the_rows_of_the_script_say_what_each_column_holds() {
    let text = "code,open,limit,extra\n007,yes,,1\nmean,No,4,2\n";
    let found = rows("[{ code: 'a', open: true, limit: null }]", json!({ "text": text })).unwrap();
    assert_eq!(
        found,
        json!([{ "code": "007", "open": true, "limit": null }, { "code": "mean", "open": false, "limit": 4 }])
    );
    assert_eq!(
        rows("[]", json!({ "text": "a b,c\n1,x\n" })).unwrap(),
        json!([{ "a b": 1, "c": "x" }])
    );
    let lone =
        rows("[{ serviceTime: 1 }]", json!({ "text": "Service time\n3,5\n4\n10,25\n" })).unwrap();
    assert_eq!(
        lone,
        json!([{ "serviceTime": 3.5 }, { "serviceTime": 4 }, { "serviceTime": 10.25 }])
    );
}

#[test]
fn a_missing_column_and_a_bad_cell_are_named() {
    for (text, expected) in [
        (
            "hour,speed\n1,2\n",
            "line 1: there is no column \"rate\"; the header has \"hour\", \"speed\"",
        ),
        (
            "hour,rate\n1,2\n2,many\n",
            "line 3: the column \"rate\" has \"many\", and needs a number",
        ),
        ("hour,rate\n1,\n", "line 2: the column \"rate\" has nothing"),
        ("hour,rate\n#N/A,2\n1,2\n", "line 2: the column \"hour\" has \"#N/A\""),
        ("hour,rate\n1,2,5\n2,3\n", "line 2: \"1,2,5\" has more cells than the header"),
        ("hour,RATE,Rate\n1,2,3\n", "more than one column"),
        ("hour,rate\n", "there are no rows"),
        ("hour;rate\n1;1,234\n", "--set model.tables.rates.decimal=comma"),
    ] {
        let error = rows(HOURLY, json!({ "file": "r.csv", "text": text })).unwrap_err().to_string();
        assert!(
            error.starts_with("model.tables.rates.") && error.contains(expected),
            "{text}: {error}"
        );
    }
}

#[test]
fn a_script_may_have_other_uses_for_the_name() {
    let text = "export const tables = 12, lps = tables; export function start() {}";
    assert_eq!(run_with(text, json!({})).unwrap().lps.len(), 12);
    let error = run_with(text, json!({ "model": { "tables": { "rates": { "text": "a\n1" } } } }))
        .unwrap_err();
    assert!(
        error.to_string().starts_with("model.tables.rates: the script has no such table"),
        "{error}"
    );
}
