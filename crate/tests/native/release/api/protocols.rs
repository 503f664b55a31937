//! The protocols' settings, and a user's own rules.

use elastic_time::protocol::{
    Cancellation, ChandyMisra, Clusters, Control, Elastic, ErrorPotential, FlowControlled,
    Forecast, LocalTimeWarp, Npsi, NullMessages, Optimism, Outlook, Padoc, Potential, Protocol,
    Restraint, Scale, Scope, Signal, StateSaving, Tension, TimeWarp, WarpToken, Zeta,
};

use super::{Open, Plain, Stored};

implement!([Open + Stored + Default] Npsi, Potential, Protocol);
implement!([Open + Stored] Restraint);
implement!([Plain + Stored + Default] ChandyMisra, Elastic, FlowControlled, LocalTimeWarp, Padoc, TimeWarp, WarpToken, Zeta);
implement!([Plain + Stored] Clusters);
implement!([Plain + Stored + Default + Copy + PartialEq] Optimism, Scale, Scope);
implement!([Plain + Stored + Copy + Eq] Cancellation, Forecast, NullMessages, Scope, StateSaving);
implement!([Plain + Copy] Outlook, Tension);
implement!([Plain + Copy + Default + Eq] Signal);

fields!(TimeWarp { optimism: Optimism });
fields!(Elastic { scale: Scale, optimism: Optimism });
fields!(Zeta { longest: Option<f64>, optimism: Optimism });
fields!(ChandyMisra { null_messages: NullMessages, reduction: bool });
fields!(LocalTimeWarp { clusters: Option<Clusters>, ceiling: Option<f64>, optimism: Optimism });
fields!(Padoc { forecast: Forecast, confidence: f64, optimism: Optimism });
fields!(FlowControlled { bound: u32, optimism: Optimism });
fields!(WarpToken { token_size: u32, optimism: Optimism });
fields!(Npsi {
    error_potential: Potential, scope: Scope, lookahead: bool, memory_limit: Option<u64>,
    aggressiveness: Restraint, risk: Restraint, recompute: bool, optimism: Optimism
});
fields!(Optimism {
    cancellation: Cancellation, state_saving: StateSaving, state_interval: Option<u32>,
    fossil_interval: u32, optimism_control: bool, lazy_rollback: bool
});
fields!(Outlook { clock: f64, next: f64, signal: f64, gvt: f64, uncommitted: u64 });
fields!(Tension { potential: f64, largest: f64, scale: f64, event_seconds: f64 });

signatures! {
    Protocol::TimeWarp => fn(TimeWarp) -> elastic_time::Protocol;
    Protocol::Elastic => fn(Elastic) -> Protocol;
    Protocol::Zeta => fn(Zeta) -> Protocol;
    Protocol::Npsi => fn(Npsi) -> Protocol;
    Protocol::ChandyMisra => fn(ChandyMisra) -> Protocol;
    Protocol::LocalTimeWarp => fn(LocalTimeWarp) -> Protocol;
    Protocol::Padoc => fn(Padoc) -> Protocol;
    Protocol::FlowControlled => fn(FlowControlled) -> Protocol;
    Protocol::WarpToken => fn(WarpToken) -> Protocol;
    Protocol::kind => fn(&Protocol) -> &'static str;
    Clusters::Count => fn(usize) -> Clusters;
    Clusters::Members => fn(Vec<Vec<usize>>) -> Clusters;
    Scale::Fixed => fn(f64) -> Scale;
}

const _: Scale = Scale::Auto;
const _: [Cancellation; 2] = [Cancellation::Aggressive, Cancellation::Lazy];
const _: [NullMessages; 2] = [NullMessages::Sender, NullMessages::Request];
const _: [Scope; 2] = [Scope::TargetSpecific, Scope::Global];
const _: [Forecast; 4] = [Forecast::Mean, Forecast::Smoothing, Forecast::Median, Forecast::Arima];
const _: [StateSaving; 4] =
    [StateSaving::Auto, StateSaving::Copy, StateSaving::Periodic, StateSaving::Incremental];
const _: [Potential; 4] = [
    Potential::UncommittedEvents,
    Potential::ClockLead,
    Potential::NextLead,
    Potential::FutureLead,
];
const _: &[Signal] = &[];
const _: fn(Restraint) -> (Option<f64>, Option<Scale>) = |restraint| match restraint {
    Restraint::Threshold { limit, .. } => (Some(limit), None),
    Restraint::Normalised { longest, .. } => (longest, None),
    Restraint::Linear { scale, .. } => (None, Some(scale)),
    Restraint::Free { .. } | Restraint::Certain { .. } => (Some(0.0), None),
    _ => (None, None),
};

struct Own;

impl ErrorPotential for Own {
    fn signal(&self) -> Signal {
        Signal::default()
    }

    fn potential(&self, outlook: &Outlook) -> f64 {
        outlook.next - outlook.signal
    }
}

impl Control for Own {
    fn delay(&self, tension: &Tension) -> f64 {
        tension.potential
    }
}

#[test]
fn the_protocols_keep_their_kinds_and_take_a_users_rules() {
    let kinds: Vec<_> = Protocol::all().iter().map(Protocol::kind).collect();
    let released = "time-warp elastic zeta npsi chandy-misra local-time-warp padoc flow-controlled \
                    warp-token";
    for kind in released.split(' ') {
        assert!(kinds.contains(&kind), "{kind}");
    }
    assert!(matches!(Potential::custom(Own), Potential::Custom(_)));
    assert!(matches!(Restraint::custom(Own), Restraint::Custom(_)));
}
