//! The element `StochasticPetriNet`, which pm4py and ProM write with different meanings.

use roxmltree::Node;

use super::Delay;
use crate::xml::{self, attribute, children};

pub(super) const TOOL: &str = "StochasticPetriNet";

/// Some writers give the properties as attributes.
pub(super) fn property(tool: Node, key: &str) -> Option<String> {
    let is_wanted =
        |node: &Node| attribute(*node, "key").is_some_and(|found| found.eq_ignore_ascii_case(key));
    let element = children(tool, "property").find(is_wanted).map(xml::text);
    element.or_else(|| attribute(tool, key).map(str::to_owned)).filter(|text| !text.is_empty())
}

/// Whether a transition's element has something that pm4py never writes.
pub(super) fn is_from_prom(tool: Node) -> bool {
    attribute(tool, "version") == Some("0.1") || property(tool, "trainingData").is_some()
}

/// pm4py's parameters are SciPy's, but for the rate. ProM's are those of Apache Commons Math.
pub(super) fn distribution(kind: &str, parameters: &[f64], is_from_prom: bool) -> Option<Delay> {
    Some(match (kind, parameters) {
        ("IMMEDIATE", _) => Delay::Immediate,
        ("EXPONENTIAL", &[value]) if value > 0.0 && value.is_normal() => {
            Delay::Exponential { rate: if is_from_prom { 1.0 / value } else { value } }
        }
        ("DETERMINISTIC", &[time]) if time >= 0.0 => Delay::Deterministic { time },
        ("NORMAL", &[mean, deviation]) if mean >= 0.0 && deviation >= 0.0 => {
            Delay::Normal { mean, deviation }
        }
        ("UNIFORM", &[low, second]) => {
            let high = if is_from_prom { second } else { low + second };
            (0.0..=high).contains(&low).then_some(Delay::Uniform { low, high })?
        }
        ("GAMMA", &[shape, scale]) => return distribution(kind, &[shape, 0.0, scale], false),
        ("GAMMA", &[shape, shift, scale]) if shape > 0.0 && scale > 0.0 => {
            Delay::Gamma { shape, scale, shift }
        }
        ("LOGNORMAL", &[mu, sigma]) => {
            return distribution(kind, &[sigma, 0.0, libm::exp(mu)], false);
        }
        ("LOGNORMAL", &[sigma, shift, median]) if sigma >= 0.0 && median > 0.0 => {
            Delay::Lognormal { median, sigma, shift }
        }
        _ => return None,
    })
}
