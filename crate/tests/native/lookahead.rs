//! Conservative protocols with no lookahead, or with less than the model declares.

use elastic_time::Links;
use serde_json::json;

use crate::scripted::{hopping, ideal};

#[test]
fn zero_lookahead_runs_by_the_reduction_or_is_refused_with_its_cycle() {
    let model = hopping(4, 0.0);
    model.agreed(|simulation| simulation.end_time(30.0));
    for platform in [ideal(2, 1.0), json!({ "kind": "threads", "processors": 2 })] {
        let simulation = model.on(json!({ "kind": "chandy-misra", "reduction": false }), platform);
        let error = simulation.end_time(30.0).run().err().unwrap();
        assert_eq!(error.field(), Some("protocol.reduction"));
        assert!(error.to_string().contains("0 → 1 → 0"), "{error}");
    }
}

#[test]
fn a_model_that_breaks_its_lookahead_gets_an_error_not_a_wrong_history() {
    let liar = hopping(6, 0.0).linked(Links::all(5.0));
    for kind in ["chandy-misra", "local-time-warp"] {
        let error =
            liar.on(json!({ "kind": kind }), ideal(3, 1.0)).end_time(50.0).run().err().unwrap();
        assert!(
            error.to_string().contains("links and lookahead that it declares"),
            "{kind}: {error}"
        );
    }
}
