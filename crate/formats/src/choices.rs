//! What a scenario says about a graph's file, where the file itself leaves it open.

use std::collections::BTreeMap;
use std::fmt::Display;

use model::Error;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::number::Notation;

/// Each field is the answer to a question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Choices {
    /// True makes every link run both ways, whatever the file says. False makes links without a
    /// direction one-way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undirected: Option<bool>,
    /// What attributes or columns mean, by their names, as in {"weight": "latency"}.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schemars(extend("x-advanced" = true))]
    pub attributes: BTreeMap<String, Role>,
    /// What becomes of the rest, where the probabilities out of a node sum to less than 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub remainder: Option<Remainder>,
    /// Whether an edge list's first row is a header or a line of counts, and so no link.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub header: Option<bool>,
    /// Whether an edge list's rows with an end such as NA are left out. If false, NA is a node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub skip_missing: Option<bool>,
    /// Whether an edge list's names that differ only in letter case, width or a last full stop are one node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub ignore_case: Option<bool>,
    /// The decimal mark of a table's numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub decimal: Option<Notation>,
}

/// What an attribute or a column means.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub(crate) enum Role {
    Source,
    Target,
    Probability,
    Latency,
    ServiceMean,
    ServiceRate,
    Servers,
    // A station's figure in a link's row. Its name says which figure.
    OfSource,
    OfTarget,
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub(crate) enum Remainder {
    /// There is none: the figures are weights.
    Scale,
    /// It leaves, and as much enters at the first node.
    Restart,
    /// It comes back to the same node.
    Stay,
}

/// What a graph is read for. Nothing is asked that has no bearing on that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Who can send to whom, and how much.
    Links,
    /// A fixed population goes round on it.
    Traffic,
    /// The same, with times and stations.
    Queueing,
    /// To be written out or edited, with times and stations.
    Copy,
}

impl Purpose {
    pub(crate) fn has_times(self) -> bool {
        matches!(self, Self::Queueing | Self::Copy)
    }

    pub(crate) fn is_closed(self) -> bool {
        matches!(self, Self::Traffic | Self::Queueing)
    }
}

impl Choices {
    pub fn role_of(&self, name: &str) -> Option<Role> {
        self.attributes
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, role)| *role)
    }

    /// Asks what attributes mean. Each answer keeps the roles that are already given.
    pub fn ask_for_roles(
        &self,
        file: &str,
        doubt: impl Display,
        answers: impl IntoIterator<Item = (String, Vec<(String, Role)>)>,
    ) -> Error {
        let answer = |(label, roles): (String, Vec<(String, Role)>)| {
            let mut all = self.attributes.clone();
            all.extend(roles);
            (label, json!(all))
        };
        Error::question("attributes", format!("{file}: {doubt}"), answers.into_iter().map(answer))
    }

    /// False if the error is no question about these fields.
    pub fn take_first_answer(&mut self, error: &Error) -> bool {
        let (Some(field), [first, ..]) = (error.field(), error.answers()) else { return false };
        let mut fields: Value = json!(self);
        fields[field] = first.value.clone();
        let answered = serde_json::from_value(fields).ok().filter(|answered| answered != self);
        answered.map(|answered| *self = answered).is_some()
    }
}
