//! ANOVA of a user's own table: right answers, however it is saved, and clear refusals.

use elastic_time::experiment::{self, Anova};
use elastic_time::{Result, decode, read_file};
use serde_json::{Value, json};

use crate::support::files::saved_otherwise;
use crate::support::mutation::{fuzz_seeds, mutate};
use crate::support::plans::{plan, run};
use crate::support::runs::assert_near;
use crate::support::samples::{Samples, test_on_samples};

test_on_samples!(the_sample_agrees_with_statsmodels_however_it_is_saved);

/// Cell means 15, 48, 24 and 77, so the effects are 21.5, 9.5 and 5 around 41.
const TABLE: &str = "memory,cache,rate\n4,off,15\n4,off,18\n4,off,12\n16,off,45\n16,off,48\n16,off,51\n\
                     4,on,25\n4,on,28\n4,on,19\n16,on,75\n16,on,75\n16,on,81\n";

fn analyse(text: &str) -> Result<Anova> {
    experiment::anova("t.csv", text, "rate", &[], 0.95)
}

fn effects(anova: &Anova) -> Vec<f64> {
    anova.effects.iter().map(|effect| effect.effect).collect()
}

fn refused(text: &str, expected: &str) {
    let message = analyse(text).unwrap_err().to_string();
    assert!(message.contains(expected), "expected `{expected}` in `{message}`");
}

fn assert_agrees(found: &Anova, expected: &Value, way: &str) {
    let found = json!(found);
    let close = |a: &Value, b: &Value, within: f64| {
        (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < within
    };
    assert!(close(&found["intercept"], &expected["intercept"], 1e-4), "{way}");
    assert!(close(&found["error_variation"], &expected["error_variation"], 1e-6), "{way}");
    let (found, expected) =
        (found["effects"].as_array().unwrap(), expected["effects"].as_array().unwrap());
    assert_eq!(found.len(), expected.len(), "{way}");
    for (found, expected) in found.iter().zip(expected) {
        assert_eq!(
            (&found["term"], &found["significant"]),
            (&expected["term"], &expected["significant"]),
            "{way}"
        );
        for (field, within) in
            [("effect", 1e-4), ("low", 1e-4), ("high", 1e-4), ("variation", 1e-6)]
        {
            assert!(
                close(&found[field], &expected[field], within),
                "{way}: {found} is not {expected}"
            );
        }
    }
}

fn the_sample_agrees_with_statsmodels_however_it_is_saved((folder, expected): Samples) {
    let text = read_file(folder.join("factorial.csv")).unwrap();
    let each_line = |change: &dyn Fn(&str) -> String| {
        text.lines().map(|line| change(line) + "\n").collect::<String>()
    };
    let european = text.replace(',', ";").replace('.', ",");
    let grouped =
        each_line(&|line| match line.rsplit_once(',').filter(|(_, rate)| *rate != "rate") {
            Some((levels, rate)) => format!("{levels},\"{},{}\"", &rate[..1], &rate[1..]),
            None => line.to_owned(),
        });
    let spreadsheets = [
        ("as it is", text.clone()),
        ("semicolons and decimal commas", european.clone()),
        ("a title row", format!("Runs of May, all of them;;;\n;;;\n{european}")),
        ("tabs", text.replace(',', "\t")),
        ("trailing commas", each_line(&|line| format!("{line},"))),
        ("quotes", each_line(&|line| format!("\"{}\"", line.replace(',', "\",\"")))),
        ("thousands separators", grouped),
        ("a comment and a total", format!("# measured\n{text}Total,,199179.2\n")),
        ("a capital", text.replace("rate", "Rate")),
        ("minus signs", text.replace('-', "−")),
    ];
    for (way, bytes) in spreadsheets
        .map(|(way, text)| (way, text.into_bytes()))
        .into_iter()
        .chain(saved_otherwise(&text))
    {
        let found = decode("t.csv", &bytes)
            .and_then(|text| analyse(&text))
            .unwrap_or_else(|error| panic!("{way}: {error}"));
        assert_agrees(&found, &expected["anova"]["factorial.csv"], way);
    }
}

#[test]
fn levels_are_ordered_by_size_or_sense() {
    let found = analyse(TABLE).unwrap();
    assert_eq!((found.intercept, effects(&found)), (41.0, vec![21.5, 9.5, 5.0]));
    assert!((found.error_variation - 102.0 / 7032.0).abs() < 1e-12);
    for (low, high) in [
        ("low", "high"),
        ("-", "+"),
        ("FALSE", "TRUE"),
        ("without", "with"),
        ("0,5", "1"),
        ("900KB", "1MB"),
        ("8 threads", "16 threads"),
        ("500 ms", "2 s"),
        ("v9", "v10"),
    ] {
        let table =
            TABLE.replace(",off,", &format!(",\"{low}\",")).replace(",on,", &format!(",{high},"));
        assert_eq!(effects(&analyse(&table).unwrap()), effects(&found), "{low} and {high}");
    }
}

#[test]
fn unequal_cells_count_equally() {
    let found = analyse("a,rate\n0,1\n0,3\n1,10\n1,11\n1,12\n1,\n").unwrap();
    // The pooled two-sample interval for half the difference: 4.5 ± t(3) · √(4/3 · (1/2 + 1/3)) / 2.
    assert_eq!((found.intercept, effects(&found)), (6.5, vec![4.5]));
    assert!((found.effects[0].high.unwrap() - 6.17730).abs() < 1e-5);
    assert!(found.notes.iter().any(|note| note.contains("line 7")), "{:?}", found.notes);
}

#[test]
fn a_missing_response_leaves_its_row_out() {
    for mark in ["NA", "NaN", "#N/A", "-"] {
        let found = analyse(&format!("{TABLE}4,on,{mark}\n")).unwrap();
        assert_eq!(effects(&found), [21.5, 9.5, 5.0]);
        assert_eq!(found.notes, ["Left out for having no rate: line 14."]);
    }
}

#[test]
fn factors_of_three_levels_agree_with_statsmodels() {
    let table = "queue,lazy,rate\nheap,off,10\nheap,off,13\nheap,on,12\nheap,on,16\nheap,on,15\nlist,off,7\n\
                 list,off,5\nlist,on,9\nlist,on,8\ntree,off,20\ntree,off,23\ntree,off,19\ntree,on,18\ntree,on,21\n";
    let found = analyse(table).unwrap();
    assert_eq!(found.factors[0].levels, ["heap", "list", "tree"]);
    refused(
        &table.replace("list,on,9", "lsit,on,9"),
        r#"line 9: "lsit" is a further level of queue"#,
    );
    // Sums of squares of type III, since the cells differ in size.
    for (term, freedom, f_value, p_value) in [
        ("queue", 2, 50.61571, 2.877197e-05),
        ("lazy", 1, 1.806358, 0.2158137),
        ("queue:lazy", 2, 1.603808, 0.2596013),
    ] {
        let effect = found.effect(term).unwrap();
        assert_eq!((effect.freedom, effect.significant), (freedom, p_value < 0.05), "{term}");
        assert_near(effect.f_value.unwrap(), f_value, 1e-5);
        assert_near(effect.p_value.unwrap(), p_value, 1e-5);
    }
}

#[test]
fn without_replications_or_variation_nothing_is_significant() {
    let single = analyse("a,rate\n0,1\n1,9\n").unwrap();
    assert!(single.effects[0].low.is_none() && !single.effects[0].significant);
    let exact =
        analyse("a,b,rate\n0,0,.1\n0,0,.1\n0,1,.3\n0,1,.3\n1,0,.7\n1,0,.7\n1,1,.9\n1,1,.9\n")
            .unwrap();
    assert_eq!(
        exact.effects.iter().map(|effect| effect.significant).collect::<Vec<_>>(),
        [true, true, false]
    );
}

#[test]
fn factors_can_be_chosen_and_counters_are_not_factors() {
    let chosen = experiment::anova("t.csv", TABLE, "rate", &["Cache".to_owned()], 0.9).unwrap();
    assert_eq!(effects(&chosen), [9.5]);
    for counter in ["rep", "run_id", "Trial No", "#"] {
        let table = format!("{counter},a,rate\n1,0,1\n2,0,3\n1,1,5\n2,1,7\n");
        assert_eq!(effects(&analyse(&table).unwrap()), [2.0], "{counter}");
    }
    assert_eq!(
        experiments::columns("t.csv", &format!("A title\n{TABLE}")).unwrap(),
        ["memory", "cache", "rate"]
    );
}

fn factors(text: &str, response: &str) -> Vec<String> {
    let found = experiment::anova("t.csv", text, response, &[], 0.95).unwrap();
    found.factors.into_iter().map(|factor| factor.name).collect()
}

#[test]
fn a_factor_is_found_whatever_its_name_and_without_replications() {
    for (text, first, p_value) in [
        (include_str!("cases/statistics/anova-index.csv"), "index", 0.000685),
        // The paired t test of the four differences.
        (include_str!("cases/statistics/anova-threads.csv"), "threads", 0.000223),
    ] {
        assert_eq!(factors(text, "ms"), [first, "cache"]);
        let found = experiment::anova("t.csv", text, "ms", &[], 0.95).unwrap();
        assert_near(found.effect("cache").unwrap().p_value.unwrap(), p_value, 0.005);
    }
    for (name, low, high) in
        [("run", "cold", "warm"), ("index", "0", "1"), ("iteration", "10", "100")]
    {
        let table =
            TABLE.replace("cache", name).replace("off", low).replace(",on", &format!(",{high}"));
        assert_eq!(factors(&table, "rate"), ["memory", name]);
    }
}

#[test]
fn an_outcome_is_no_factor_and_a_column_that_may_be_either_is_named() {
    let with = |name: &str, values: &str| -> String {
        let cells = [name].into_iter().chain(values.split(' '));
        TABLE.lines().zip(cells).map(|(row, cell)| format!("{row},{cell}\n")).collect()
    };
    for table in [
        with("joules", "1 2 3 4 5 6 7 8 9 10 11 11"),
        with("fast", "no no no yes yes yes no no no yes yes yes"),
        with("seed,digest", &["1,a7 2,c3 3,f0"; 4].join(" ")),
    ] {
        assert_eq!(factors(&table, "rate"), ["memory", "cache"], "{table}");
    }
    refused(
        &with("status", "ok ok bad ok ok ok ok bad ok ok ok ok"),
        "is status a factor or an outcome?",
    );
    // The effects of two factors that always go together cannot be told apart.
    refused("a,b,rate\nx,p,1\nx,p,2\nz,q,3\nz,q,4\n", "lacks 2 of its 4 cells");
    let incomplete =
        "a,disk,rate\n0,x,1\n0,x,2\n0,y,3\n0,y,4\n0,z,5\n0,z,6\n1,x,7\n1,x,8\n1,y,9\n1,y,8\n";
    refused(incomplete, "--factors a,disk or --factors a");
}

#[test]
fn the_factors_of_a_sweep_are_the_fields_that_it_varied() {
    let scenario = json!({ "end_time": 2, "model": "queueing", "platform": "virtual" });
    let vary = json!([
        { "path": "protocol", "values": "time-warp,elastic" },
        { "path": "platform.processors", "values": "2,4" },
    ]);
    let plan = plan(json!({ "scenario": scenario, "vary": vary, "replications": 3 }));
    assert_eq!(
        factors(&plan.to_csv(&run(&plan)), "event_rate"),
        ["protocol", "platform.processors"]
    );
}

#[test]
fn what_is_missing_or_ambiguous_is_named() {
    refused("a,b,rate\n0,x,1\n1,x,2\n0,y,3\n", "lacks 1 of its 4 cells: (a=1, b=y)");
    refused(
        &TABLE.replace("rate", "rates"),
        r#"response: t.csv, line 1: there is no column "rate"; the nearest is "rates""#,
    );
    refused(&TABLE.replace("4,on,28", "4,onn,28"), r#"line 9: "onn" is a third level of cache"#);
    refused(&TABLE.replace("4,on,28", "4,,28"), "line 9: the factor cache has no level");
    refused(&TABLE.replace(",28", ",slow"), r#"line 9: rate is "slow""#);
    refused(&TABLE.replace(",28", ",28,5"), "line 9: this row has 4 cells and the header 3");
    refused(
        "a;rate\n0;1,234\n1;2,345\n",
        r#"line 2: "1,234" could have a decimal mark or a thousands separator"#,
    );
    refused("a;rate\n0;1,5\n1;2.5\n", r#"line 3: rate is "2.5""#);
    refused("a,rate\n", "no rows");
}

#[test]
fn mutated_tables_give_an_error_or_variations_that_are_fractions() {
    let mut analysed = 0;
    for seed in fuzz_seeds() {
        let bytes = mutate(TABLE.as_bytes(), seed);
        let outcome = std::panic::catch_unwind(|| {
            decode("t.csv", &bytes).and_then(|text| analyse(&text)).ok()
        });
        if let Some(found) =
            outcome.unwrap_or_else(|_| panic!("FUZZ_SEED={seed}: {}", bytes.escape_ascii()))
        {
            assert!(
                found.effects.iter().all(|effect| (0.0..1.000001).contains(&effect.variation)),
                "FUZZ_SEED={seed}"
            );
            analysed += 1;
        }
    }
    assert!(analysed > 0);
}

#[test]
fn the_row_names_of_r_are_no_column() {
    let table = "\"disk\" \"rate\"\n\"1\" \"hdd\" 30\n\"2\" \"hdd\" 22\n\"3\" \"ssd\" 12\n\"4\" \"ssd\" 8\n";
    assert_eq!(effects(&analyse(table).unwrap()), [-8.0]);
}
