//! Circuits as ABC and Yosys write them.

use elastic_time::{Report, Scenario, decode, inspect};
use serde_json::{Value, json};

use crate::support::files::{BLIF, saved_otherwise};
use crate::support::runs::{assert_all_agree, assert_notes, refusal, run};

fn scenario(text: &str, vectors: &str) -> Value {
    json!({ "model": { "kind": "circuit", "text": text, "vectors": vectors.split(' ').collect::<Value>() } })
}

fn outputs(report: &Report) -> String {
    let all = report.model["outputs"].as_array().unwrap();
    all.iter().map(|vector| vector.as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_gives(text: &str, vectors: &str, expected: &str, notes: &[&str]) {
    let report = run(scenario(text, vectors));
    assert_eq!(outputs(&report), expected, "{text}");
    assert_notes(&report.notes, notes);
}

const ALL: &str = "000 100 010 110 001 101 011 111";

fn bench(gates: &str) -> String {
    format!("INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(z)\n{gates}\n")
}

fn blif(body: &str) -> String {
    format!(".model m\n.inputs a b c\n.outputs z\n{body}\n.end\n")
}

#[test]
fn abc_writes_tables_constants_and_flip_flops() {
    assert_gives(&bench("z = LUT 0x1b ( a, b, c )"), ALL, "1 1 0 1 1 0 0 0", &[]);
    assert_gives(&bench("z = LUT 0x1 ( a )"), "000 100", "1 0", &[]);
    assert_gives(&bench("one = vdd\nz = XOR(a, one, gnd)"), "000 100", "1 0", &[]);
    assert_gives(&bench("z = DFFRSE( a, gnd, gnd, gnd, gnd )"), "100 000 000", "0 1 0", &[]);
}

/// The outputs that the answers give, if the circuit asks for `field`.
#[track_caller]
fn answered(text: &str, vectors: &str, field: &str) -> Vec<String> {
    let mut scenario = scenario(text, vectors);
    let error = Scenario::from_value(scenario.clone()).and_then(|it| it.run()).unwrap_err();
    assert_eq!(error.field(), Some(&*format!("model.{field}")), "{error}");
    assert_eq!(inspect("n", text).unwrap().notes.len(), 1);
    let with = |value: &Value| {
        scenario["model"][field] = value.clone();
        outputs(&run(scenario.clone()))
    };
    error.answers().iter().map(|answer| &answer.value).map(with).collect()
}

#[test]
fn the_order_of_a_multiplexer_is_a_question() {
    let orders = answered(include_str!("cases/circuits/mux.bench"), ALL, "mux_order");
    assert_eq!(orders, ["0 0 1 0 0 1 1 1", "0 0 0 1 1 0 1 1"]);
}

#[test]
fn a_signal_that_nothing_drives_is_a_question_if_an_output_depends_on_it() {
    assert_eq!(answered(&blif(".names a loose z\n10 1"), "100", "undriven"), ["1", "0"]);
    assert_gives(&blif(".names a z\n1 1\n.names loose unused\n1 1"), "100", "1", &[]);
}

#[test]
fn a_cover_lists_its_ones_or_its_zeros() {
    assert_gives(&blif(".names a b c z\n1-0 1\n011 1"), ALL, "0 1 0 1 0 0 1 0", &[]);
    assert_gives(&blif(".names a b z\n10 0"), ALL, "1 0 1 1 1 0 1 1", &[]);
    assert_gives(&blif(".names z\n1"), "000", "1", &[]);
    assert_gives(&blif(".names z"), "111", "0", &[]);
    let wide = format!(".names {} b z\n{}0 1", "a ".repeat(40), "1".repeat(40));
    assert_gives(&blif(&wide), "000 100 110", "0 1 0", &[]);
}

#[test]
fn latches_start_as_the_file_says_and_may_share_a_clock_by_any_name() {
    assert_gives(&blif(".latch a z 1"), "000 100 000", "1 0 1", &[]);
    assert_gives(&blif(".latch a z re c 2"), "100 000", "0 1", &["start at 0", "whole cycle"]);
    for second in ["re c", "re NIL", "re same", "fe inverse"] {
        let body = format!(
            ".names c same\n1 1\n.names same inverse\n0 1\n.latch a q re c 0\n.latch q z {second} 0"
        );
        assert_gives(&blif(&body), "100 000 000 000", "0 0 1 0", &["whole cycle"]);
    }
    assert_gives(&blif(".latch a z fe unlisted 0"), "100 000", "0 1", &["whole cycle"]);
}

#[test]
fn other_clocking_is_refused_by_name_but_still_described() {
    for (text, words) in [
        (include_str!("cases/circuits/ripple.blif"), r#""q2" has the derived or gated clock "q1""#),
        (include_str!("cases/circuits/gated.blif"), r#"gated clock "gclk""#),
        (include_str!("cases/circuits/latch.blif"), r#""q" is a level-sensitive latch"#),
        (&blif(".latch a q re b 0\n.latch q z re c 0"), r#"two clocks, "b" and "c""#),
        (&blif(".latch a q re c 0\n.latch q z fe c 0"), "opposite edges"),
        (&blif(".names a c d\n11 1\n.latch d z re c 0"), "also data"),
    ] {
        let message = refusal(json!({ "model": { "kind": "circuit", "text": text } }));
        assert!(message.contains(words) && message.contains("clk2fflogic; techmap"), "{message}");
        assert!(inspect("n", text).unwrap().notes.iter().any(|note| note.contains(words)));
    }
}

#[test]
fn a_reset_acts_at_once() {
    let counter = include_str!("cases/circuits/count-reset.blif");
    assert_eq!(inspect("n", counter).unwrap().flip_flops, Some(2));
    assert_gives(counter, "00 00 00 00 01 00 00", "00 10 01 11 00 00 10", &["whole cycle"]);
    let preset = blif(".subckt $_DFF_PN1_ C=c D=a Q=z R=b");
    assert_gives(&preset, "010 010 000 010 010", "1 0 1 1 0", &["whole cycle"]);
}

#[test]
fn the_circuit_is_the_model_that_no_other_uses() {
    let part = ".model not\n.inputs x\n.outputs y\n.names x y\n0 1\n.end\n";
    assert_gives(&(part.to_owned() + &blif(".subckt not x=b y=z")), "000 010", "1 0", &[]);
}

#[test]
fn what_is_not_read_is_refused_with_a_way_to_convert_it() {
    let refused = |name: &str, text: &str, words: &[&str]| {
        let message = decode(name, text.as_bytes())
            .and_then(|text| inspect(name, &text))
            .unwrap_err()
            .to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    };
    refused(
        "n.v",
        "// an inverter\nmodule n(input a, output z);\nassign z = ~a;\nendmodule\n",
        &["Verilog", "n.v", "async2sync", "write_blif"],
    );
    refused("n.aag", "aag 1 1 0 1 0\n2\n3\n", &["AIGER", "n.aag", "write_blif"]);
    refused("n.aig", "aig 1 1 0 1 0\n3\n\0\u{1}", &["AIGER", "write_blif"]);
    refused("n", &blif(".gate nand2 A=a B=b Y=z"), &["line 4", ".gate", "strash"]);
    refused("n", &blif(".subckt $_SDFF_PP0_ C=c D=a Q=z R=b"), &["$_SDFF_PP0_", "dffunmap"]);
    refused("n", include_str!("cases/circuits/cut.blif"), &["no .end"]);
    refused("n", &blif(".names a b z\n1 1"), &["line 5", "expected 2"]);
    refused("n", &blif(".names a z z\n11 1"), &["depends on itself"]);
    refused("n", &blif(".subckt m a=a b=b c=c z=z"), &["limit"]);
    assert!(refusal(scenario(&bench("z = LUT 0x1ff (a, b)"), "000")).contains("too long"));
}

#[test]
fn blif_survives_other_encodings_and_a_title() {
    let expected = outputs(&run(scenario(BLIF, "10 01 11 00")));
    assert_eq!(expected, "0 0 1 1");
    for text in [BLIF.to_owned(), BLIF.replace(' ', "\t"), format!("A toggle\n\n{BLIF}")] {
        for (way, bytes) in saved_otherwise(&text) {
            let text = decode("c", &bytes).unwrap();
            assert_eq!(outputs(&run(scenario(&text, "10 01 11 00"))), expected, "{way}");
        }
    }
}

#[test]
fn random_inputs_are_listed_by_pin_and_every_protocol_agrees() {
    let random = json!({ "model": { "kind": "circuit", "text": BLIF, "random_vectors": 70 } });
    let model = run(random.clone()).model;
    assert_eq!(
        (&model["input_names"], &model["output_names"]),
        (&json!(["a", "é"]), &json!(["z"]))
    );
    let again =
        run(json!({ "model": { "kind": "circuit", "text": BLIF, "vectors": model["inputs"] } }));
    assert_eq!(
        (&again.model["outputs"], model["inputs"].as_array().unwrap().len()),
        (&model["outputs"], 70)
    );
    assert_all_agree(random);
}
