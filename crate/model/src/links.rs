//! Who sends to whom.

use super::Lp;

/// The links between LPs, each with its lookahead: the least delay of any event sent on it.
///
/// Conservative protocols rely on links, and fail with an error if the model breaks its word.
/// Optimistic ones take them as hints: true lookahead spares them saving states, and a false one
/// costs a new start. An LP may always send to itself.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// The lookahead between any two LPs, if all are linked.
    #[doc(hidden)]
    pub all: Option<f64>,
    #[doc(hidden)]
    pub arcs: Vec<(Lp, Lp, f64)>,
    /// The lookahead of links that are announced during the run, if there are such.
    #[doc(hidden)]
    pub announced: Option<f64>,
    #[doc(hidden)]
    pub notice: f64,
}

impl Links {
    /// Every LP may send to every other, at least `lookahead` ahead.
    pub fn all(lookahead: f64) -> Self {
        Self { all: Some(lookahead), ..Self::default() }
    }

    /// Only these links exist, each given as `(from, to, lookahead)`.
    pub fn arcs(arcs: impl IntoIterator<Item = (Lp, Lp, f64)>) -> Self {
        Self { arcs: arcs.into_iter().collect(), ..Self::default() }
    }

    /// Allows further links with this `lookahead`, each announced by
    /// [`Context::announce_link`](super::Context::announce_link) at least `notice` before the
    /// first send on it.
    pub fn with_announced(self, notice: f64, lookahead: f64) -> Self {
        Self { announced: Some(lookahead), notice, ..self }
    }
}
